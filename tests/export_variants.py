"""One annotated sentence, in the variants of each kind of export."""

import json

TEXT = "We saw New York today"
WORDS, TAGS = TEXT.split(), ["O", "O", "B-LOC", "I-LOC", "O"]
PLACE = {"start": 7, "end": 15}
NAMES = [("New York", "LOC")]


def task(*values, **data):
    results = [{"to_name": value.pop("to", "text"), "value": value} for value in values]
    return [{"data": data or {"text": TEXT}, "annotations": [{"result": results}]}]


JSON = {
    "taxonomy path": task({**PLACE, "taxonomy": [["Name", "LOC"]]}),
    "detail on a region": task(
        {**PLACE, "taxonomy": [["City"]]},
        {**PLACE, "labels": ["LOC"]},
        {**PLACE, "choices": ["sure"]},
        {**PLACE, "text": ["a remark"]},
    ),
    "two fields": task(
        {**PLACE, "labels": ["LOC"], "to": "body"},
        {"start": 0, "end": 4, "labels": [], "to": "title"},
        title="Trip",
        body=TEXT,
    ),
    "later paragraph": task(
        {"start": "1", "end": "1", "startOffset": 7, "endOffset": 15, "paragraphlabels": ["LOC"]},
        talk=[{"author": "A", "text": "Well?"}, {"author": "B", "text": TEXT}],
    ),
    "text beside remarks": task({**PLACE, "labels": ["LOC"]}, body=TEXT, notes=[{"text": "Seen"}]),
    "by label": {"text": TEXT, "label": {"LOC": [[7, 15]]}},
    "offset and length": {
        "text": TEXT,
        "entities": [{"offset": 7, "length": 8, "category": "LOC"}],
    },
    "named end": {
        "text": TEXT,
        "entities": [{"start_idx": 7, "end_idx": 14, "type": "LOC", "entity": "New York"}],
    },
    "name first": {"text": TEXT, "entities": [["New York", 7, 15, "LOC"]]},
    "name last": {"text": TEXT, "entities": [["LOC", 7, 15, "New York"]]},
    "token indices": {"sentence": WORDS, "ner": [{"index": [2, 3], "type": "LOC"}]},
    "SciERC": {"sentences": [WORDS[:2], WORDS[2:4]], "ner": [[], [[2, 3, "LOC"]]]},
    "by sentence": {"sentences": [WORDS[:2], WORDS[2:4]], "ners": [[], [[0, 1, "LOC"]]]},
    "names as strings": {"tokens": WORDS, "ner_tags": TAGS, "spans": ["LOC: New York"]},
    "tags on tokens": {"tokens": [{"text": w, "ner": t} for w, t in zip(WORDS, TAGS)]},
    "prefixes": {"tokens": [f"en:{word}" for word in WORDS], "ner_tags": TAGS},
    "pairs": [[[word, "NN", tag] for word, tag in zip(WORDS, TAGS)]],
    "unlabelled group": {
        "text": TEXT,
        "spans": {"LOC": [{**PLACE, "label": ""}], "coref_1": [PLACE]},
    },
    "spaCy 2 with raw": [
        {
            "paragraphs": [
                {
                    "raw": TEXT,
                    "sentences": [{"tokens": [{"orth": w, "ner": t} for w, t in zip(WORDS, TAGS)]}],
                }
            ]
        }
    ],
}
WEBANNO = "#FORMAT=WebAnno TSV 3.3\n{}\n\n\n#Text=ignored\n"
NAMED_ENTITY = "#T_SP=de.tudarmstadt.ukp.dkpro.core.api.ner.type.NamedEntity|identifier|value"
FILES = {
    **{f"{name}.json": json.dumps(value) for name, value in JSON.items()},
    "numpy.csv": "tokens,ner_tags\n"
    + "\"['We' 'saw' 'New'\n 'York' 'today']\",['O' 'O' 'B-LOC' 'I-LOC' 'O']\n",
    "json.tsv": f"words\ttags\n{json.dumps(WORDS)}\t{json.dumps(TAGS)}\n",
    "strings.csv": f"tokens;tags\n{TEXT};{' '.join(TAGS)}\n",
    "commas.csv": f'sentence,word_labels\n{TEXT},"{",".join(TAGS)}"\n',
    "pairs.csv": f"text,annotation\n{TEXT},\"{{'entities': [(7, 15, 'LOC')]}}\"\n",
    "two-fields.iob": "We|O saw|O |||O New|B-LOC York|I-LOC\n",
    "four-fields.iob": "saw|see|VB|O\tNew|new|NNP|B-LOC\tYork|york|NNP|I-LOC\n",
    "bare.iob": "To|O New|LOC York|LOC\n",
    "links.conll": "We O\nsaw O\nNew B-LOC Q60\nYork I-LOC Q60\n",
    "underscores.txt": "We_O saw_O New_B-LOC York_I-LOC to_day_O\n",
    "stanford.txt": "We/O saw/O and/or/O left/O New/LOC York/LOC,/O today/O./O\n",
    "stacked.conll": "saw O\nNew B-ORG|B-LOC\nYork I-LOC\ntoday O\n",
    "roles.conll": "We O O\nsaw O O\nNew B LOC\nYork I LOC\ntoday O O\n",
    "deep-layer.tsv": "saw\tO\tO\tO\nNew\tO\tB-LOC\tO\nYork\tB-PER\tI-LOC\tO\n",
    "unknown-chunks.conll": "We B-SN O\nsaw B-SV O\nNew B-SN LOC\nYork I-SN LOC\ntoday B-SA O\n",
    "pubtator.tsv": "7|t|We saw\n7|a|New York\n7\t7\t15\tNew York\tLOC\n7\tCID\tD1\tD2\n",
    "padded-pubtator.txt": "7|t|We saw \n7|a|New York \n7\t7\t15\tNew York\tLOC \n",
    "quoted-webanno.tsv": WEBANNO.format(NAMED_ENTITY) + '"1-1"\t"0-8"\t"New York"\t"*"\t"LOC"\n',
    "spaced-header.csv": f'Tokens,NER Tags\n"{WORDS}","{TAGS}"\n',
    "custom-layer.tsv": WEBANNO.format("#T_SP=webanno.custom.Name|entity_id|kind")
    + "1-1\t0-2\t🎉\t_\t_\n"
    + "1-2\t3-6\tNew\tq[1]\tLOC[1]\n1-3\t7-11\tYork\tq[1]|*[2]\tLOC[1]|PER[2]\n",
    "a-layer-a-label.tsv": WEBANNO.format("#T_SP=webanno.custom.PER|\n#T_SP=webanno.custom.LOC|")
    + "1-1\t0-3\tNew\t_\t*[1]\n1-2\t4-8\tYork\t_\t*[1]\n",
    "parts-of-tokens.tsv": WEBANNO.format(NAMED_ENTITY)
    + "1-1\t0-6\tex-New\t_\t_\n1-1.1\t3-6\tNew\t*[1]\tLOC[1]\n"
    + "1-2\t7-13\tYorker\t_\t_\n1-2.1\t7-11\tYork\t*[1]\tLOC[1]\n1-2.2\t13-13\t\t*\t*\n",
}
