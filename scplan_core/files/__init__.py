"""Reading and writing instances and results. A path's suffix chooses the format."""

from scplan_core.files.loading import load, load_plans
from scplan_core.files.saved_plans import SavedPlans
from scplan_core.files.saving import save

__all__ = ["SavedPlans", "load", "load_plans", "save"]
