"""Why a mention has its label: the evidence as data, as text and as HTML."""
