"""Reading and writing the planner's own files and its exports."""
