<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Edmund Ashdown to Clara Ashdown, 5 October 1845</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Edmund Ashdown</persName>
          <placeName>Venice</placeName>
          <date when="1845-10-05"/>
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
        <dateline>Venice, 5 October 1845</dateline>
        <salute>My dear Clara,</salute>
      </opener>
      <p>You see from the date that we went round by Venice. But you have my word, and Henry has my blessing, and I am painting you a present which will be too large for the vicarage.</p>
      <p>I took leave of Signor Bellandi on the first. He gave me his own chalk holder and the egg, which proves to be plaster. I am not ashamed to say that we both cried, and Orme looked out of the window. I shall never have such a friend as Maestro Gaspero again.</p>
      <p>We winter at Munich, and come down the Rhine to Cologne as soon as the ice is gone. Tell Papa to expect us by the end of March.</p>
      <closer>
        <salute>Your own</salute>
        <signed>Bruin</signed>
      </closer>
    </body>
  </text>
</TEI>
