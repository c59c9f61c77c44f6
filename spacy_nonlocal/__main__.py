import os
import sys

if __name__ == "__main__":
    # `python -m` puts the current folder first, where a tokenize.py would replace Python's own.
    if sys.path[0] == os.getcwd() != os.path.dirname(os.path.dirname(__file__)):
        del sys.path[0]
    from spacy_nonlocal.cli import main

    main()
