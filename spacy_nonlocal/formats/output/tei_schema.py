"""Where TEI P5 4.3.0 allows a name. `python -m benchmarks.tei` checks this against the schema."""


def _names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


# Elements that may hold text and names.
HOLD_NAMES = _names("""
ab abbr accMat acquisition activity actor add addName additions addrLine affiliation age author
authority bibl biblScope birth bloc byline camera caption case castItem catDesc catchwords cell
change channel citedRange cl classCode closer collation collection colloc colophon condition
constitution corr country creation custEvent damage date dateline death decoNote def del derivation
desc dictScrap distinct distributor district docAuthor docDate docEdition docImprint domain edition
editor education eg email emph entryFree etym expan explicit extent fDescr factuality faith figDesc
filiation finalRubric floruit foliation foreign forename form fsDescr funder fw gen genName geoDecl
geogFeat geogName gloss gram gramGrp handNote head headItem headLabel heraldry hi hyph iType
imprimatur incipit institution interaction item l label lang langKnown language layout lbl lem
licence locale material measure meeting mentioned metSym metamark mod mood musicNotation name
nameLink nationality note num number objectName objectType occupation offset opener orgName orig
origDate origPlace origin orth p per persName persPronouns phr placeName pos preparedness principal
pron provenance pubPlace publisher purpose q quote rb rdg re ref reg region rendition repository
residence resp restore retrace rhyme role roleDesc roleName rs rt rubric s said salute scriptNote
secFol secl seg sense settlement sex sic signatures signed soCalled socecStatus sound source span
speaker sponsor stage stamp street stress subc summary supplied support surname surplus surrogates
syll tagUsage tech term textLang time title titlePart tns trailer typeNote u unclear unit usg
valDesc view watermark wit witDetail witness writing xr
""")

# Elements that may hold text, but not every kind of name.
HOLD_NO_NAMES = _names("""
altIdent am att binaryObject c charName code constraint defaultVal depth dim egXML ex f formula g
geo gi glyphName height ident idno interp line localName locus m mapping measureGrp memberOf msName
oRef outputRendition pRef pc postBox postCode series string tag unicodeName val value w width
xenoData zone
""")

# Elements that may stand beside a name, but not inside one.
NOT_IN_NAMES = _names("""
ab actor annotationBlock argument author availability bibl biblFull biblScope biblStruct byline
camera caption case castList citedRange classSpec colloc constraintSpec dataSpec dateline decoNote
def desc dictScrap distributor div docAuthor docDate docEdition docImprint docTitle eTree edition
editor eg egXML elementSpec entry epigraph epilogue etym explicit extent forest form funder gen gram
gramGrp graph hom hyph iType imprimatur incipit l label lacunaEnd lacunaStart lbl lg list listApp
listBibl listChange listEvent listForest listNym listObject listOrg listPerson listPlace listRef
listRelation listWit macroSpec meeting moduleSpec mood move msDesc msIdentifier number object
objectIdentifier orth outputRendition p per performance pos principal prologue pron pubPlace
publisher re relatedItem respStmt role roleDesc salute schemaSpec sense series set signed sound sp
spGrp specGrp specGrpRef sponsor stage stress subc superEntry syll table tech textDesc textLang
titlePage titlePart tns tree u usg view wit witEnd witStart xr
""")
