"""What the strong formulation adds to either backend's model. None of it changes the optimum."""
