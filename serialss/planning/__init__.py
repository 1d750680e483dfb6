"""From a planner's files to a plan."""
