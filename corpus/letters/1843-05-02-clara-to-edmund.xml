<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Clara Ashdown to Edmund Ashdown, 2 May 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Clara Ashdown</persName>
          <placeName>Lyme Regis</placeName>
          <date when="1843-05-02"/>
        </correspAction>
        <correspAction type="received">
          <persName>Edmund Ashdown</persName>
        </correspAction>
      </correspDesc>
    </profileDesc>
  </teiHeader>
  <text>
    <body>
      <opener>
        <dateline>Lyme Regis, 2 May 1843</dateline>
        <salute>Dear old Bruin,</salute>
      </opener>
      <p>Your letter from Rouen has been read aloud to half the town. Papa carries it in his hat. He was called out to Bridport on Tuesday night in all the rain, and has had a cough since, which he says is no concern of a physician's family.</p>
      <p>The cliff fell again last week, and Susan Pym has got out of it the greater part of a sea dragon. Dr. Hallam came over from Exeter on purpose to see it, and offered her nine pounds. Henry Carbery preached upon it on Sunday, and left us in some doubt whether he approved.</p>
      <p>The Arabella is laid up with a broken paddle, so you were lucky. Harriet asks whether you see much of Mr. Carbery in Paris. I am to ask as if from myself.</p>
      <closer>
        <salute>Your loving sister</salute>
        <signed>Clara</signed>
      </closer>
    </body>
  </text>
</TEI>
