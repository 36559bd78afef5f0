"""Everything that GaitChart keeps: one DuckDB file, the raw files, and the audit log.

This package holds the only SQL.
"""

from gait_core.store.database import Database, Store, default_data_dir

__all__ = ["Database", "Store", "default_data_dir"]
