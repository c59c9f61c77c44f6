<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Harriet Loveridge to Clara Ashdown, 19 March 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Harriet Loveridge</persName>
          <placeName>Bath</placeName>
          <date when="1843-03-19"/>
        </correspAction>
        <correspAction type="received">
          <persName>Clara Ashdown</persName>
        </correspAction>
      </correspDesc>
    </profileDesc>
  </teiHeader>
  <text>
    <body>
      <opener>
        <dateline>Bath, 19 March 1843</dateline>
        <salute>Dearest Clara,</salute>
      </opener>
      <p>I cannot come, for Aunt Sophia has taken to her sofa and will have nobody else to read to her. Tell Edmund that I expect a drawing from every town, and that I shall know if he has copied it from a print.</p>
      <p>You do not say which Mr. Carbery it was. If it was Henry Carbery, he asks after everybody, being a clergyman. If it was Walter Carbery, you may tell me exactly what he said.</p>
      <p>Lady Fenwold is here for the waters, and has offered a letter to a drawing master at Florence, one Signor Bellandi, who taught her daughters. Give my duty to your father.</p>
      <closer>
        <salute>Your loving friend</salute>
        <signed>Harriet</signed>
      </closer>
    </body>
  </text>
</TEI>
