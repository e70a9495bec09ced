"""A plan, out and back in: plan.json, plan.csv, plan.xlsx and report.html."""
