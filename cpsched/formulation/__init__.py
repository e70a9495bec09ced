"""Between the planner's terms and the engines' numbers, both ways."""
