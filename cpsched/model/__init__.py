"""The plant and its plans in the planner's terms, and the arithmetic that every layer shares."""
