"""What PDF and OCR files share: lines on pages, and how they become running text."""
