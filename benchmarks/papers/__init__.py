"""The five published systems against their papers: one module for each section of the page."""
