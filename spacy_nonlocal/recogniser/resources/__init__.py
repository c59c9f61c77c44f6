"""What is learnt from unlabelled text and word lists."""
