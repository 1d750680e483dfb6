"""Ways to choose and to judge a policy: the paper's, by simulation, and exactly."""
