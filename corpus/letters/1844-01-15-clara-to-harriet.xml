<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Clara Ashdown to Harriet Loveridge, 15 January 1844</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Clara Ashdown</persName>
          <placeName>Lyme Regis</placeName>
          <date when="1844-01-15"/>
        </correspAction>
        <correspAction type="received">
          <persName>Harriet Loveridge</persName>
        </correspAction>
      </correspDesc>
    </profileDesc>
  </teiHeader>
  <text>
    <body>
      <opener>
        <dateline>Lyme Regis, 15 January 1844</dateline>
        <salute>My dear Harriet,</salute>
      </opener>
      <p>We have had an anxious Christmas. Papa was in bed for a fortnight, and Dr. Hallam came twice from Exeter; the two of them disputed over the case until the patient won. He is downstairs again, but I have said nothing to Bruin, who would only start for England without his boots.</p>
      <p>Mr. Carbery has called every day with a jelly from his housekeeper. I had not known that he could be so quiet and so useful. Susan Pym brought a stone lily, as being more lasting.</p>
      <p>The news from Florence is all of Maestro Gaspero, who has allowed Edmund to go on from the egg to a foot. When do you leave Bath?</p>
      <closer>
        <salute>Ever yours</salute>
        <signed>Clara</signed>
      </closer>
    </body>
  </text>
</TEI>
