"""A manuscript as its author wrote it -> Paper. `pipeline.py` names the stages."""

from derivata.sources.manuscript.pipeline import load_manuscript

__all__ = ["load_manuscript"]
