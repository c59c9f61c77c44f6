<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Edmund Ashdown to Clara Ashdown, 14 April 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Edmund Ashdown</persName>
          <placeName>Rouen</placeName>
          <date when="1843-04-14"/>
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
        <dateline>Rouen, 14 April 1843</dateline>
        <salute>My dear Clara,</salute>
      </opener>
      <p>We are alive, though for six hours I did not wish it. The Arabella rolled from Southampton to Le Havre without once stopping for breath, and Captain Rudge called it a fine passage. Orme ate a pork chop in my sight, which I have not yet forgiven.</p>
      <p>Rouen is all gables and bells. I drew the cathedral this morning, with eleven boys to advise me. We go on to Paris on Monday, where Walter Carbery has found us two rooms up ninety stairs.</p>
      <p>Tell Papa that I have kept my accounts every night, and tell Mrs. Tuckwell that the shirts are much admired.</p>
      <closer>
        <salute>Your affectionate brother</salute>
        <signed>Edmund</signed>
      </closer>
    </body>
  </text>
</TEI>
