"""Tests of fit and of models, residuals and influence."""
