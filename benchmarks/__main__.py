"""Speed and accuracy beside spaCy's own `ner`, trained on the same data."""

from benchmarks import accuracy, speed
from benchmarks.runs import make_parser

arguments = make_parser(__doc__).parse_args()
speed.report(arguments.data, arguments.cache)
accuracy.report(arguments.data, arguments.cache)
