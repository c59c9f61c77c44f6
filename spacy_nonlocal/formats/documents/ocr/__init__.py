"""ALTO, PAGE XML and hOCR, in which OCR and handwriting recognition save their pages."""
