"""Model choice and goodness of fit by the Mellin transform.

The transform itself and a model's log-cumulants are methods of each distribution.
"""

from ._results.log_cumulants import (
    Ellipse,
    LogCumulantBootstrap,
    bootstrap_log_cumulants,
    confidence_ellipse,
    hotelling_test,
    plot_diagram,
    pwm,
    sample_log_cumulants,
)

__all__ = [
    "Ellipse",
    "LogCumulantBootstrap",
    "bootstrap_log_cumulants",
    "confidence_ellipse",
    "hotelling_test",
    "plot_diagram",
    "pwm",
    "sample_log_cumulants",
]
