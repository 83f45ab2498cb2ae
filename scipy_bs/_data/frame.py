"""Results as pandas tables. pandas is optional, and is imported on use."""

from collections.abc import Iterable
from typing import Any


def data_frame(content: Any, labels: Iterable[Any], name: str) -> Any:
    """Return a DataFrame of records or columns, whose index has these labels and name."""
    try:
        import pandas as pd
    except ImportError:
        raise ImportError(
            'to_frame() needs pandas: pip install "scipy_bs[pandas]"'
        ) from None
    # Tuples, as from a groupby of several columns, become the levels of a MultiIndex.
    index = pd.Index([*labels])
    return pd.DataFrame(content, index.rename(name) if index.nlevels == 1 else index)
