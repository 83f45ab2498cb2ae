"""What ``method=`` chooses: maximum likelihood, EM, annealing and moments."""
