"""Run notebooks through papermill and turn them into self-contained pages."""
