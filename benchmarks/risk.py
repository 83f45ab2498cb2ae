"""Every study of risk, as the manual's tables: ``python -m benchmarks.risk [NAME ...]``.

All of them take about seven hours of one core. Each has its own seed, which no method was
tuned on.
"""

from . import (
    assumptions,
    combined,
    designs,
    fatigue_limits,
    forecasts,
    hard_cases,
    loads,
    safe_life,
    two_ways,
)
from .runner import run_studies

STUDIES = {
    name: study
    for module in (
        safe_life,
        hard_cases,
        two_ways,
        assumptions,
        combined,
        fatigue_limits,
        loads,
        forecasts,
        designs,
    )
    for name, study in module.RISKS.items()
}

if __name__ == "__main__":
    run_studies(STUDIES, __doc__)
