"""An index and its texts as a folder of static pages."""

from spacy_nonlocal.reports.site.folder import foreign_files
from spacy_nonlocal.reports.site.writing import write_site

__all__ = ["foreign_files", "write_site"]
