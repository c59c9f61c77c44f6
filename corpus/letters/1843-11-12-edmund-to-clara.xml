<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Edmund Ashdown to Clara Ashdown, 12 November 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Edmund Ashdown</persName>
          <placeName>Florence</placeName>
          <date when="1843-11-12"/>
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
        <dateline>Florence, 12 November 1843</dateline>
        <salute>My dear Clara,</salute>
      </opener>
      <p>I have a master! Signor Bellandi is five feet high, and takes snuff over everything that I do. He looked through all my drawings from Rouen, Paris and Geneva without a word, and then set me to draw an egg. I have now drawn it for nineteen days.</p>
      <p>Orme calls him Maestro Gaspero, as the whole street does, and so I have come to do the same. Maestro Gaspero says that the English see very well but will not look. On Sundays he walks us up to Fiesole, and his wife gives us chestnuts.</p>
      <p>Tell Papa that we sleep on the third floor. Is his cough gone? You did not say, and I noticed.</p>
      <closer>
        <salute>Your own</salute>
        <signed>Bruin</signed>
      </closer>
    </body>
  </text>
</TEI>
