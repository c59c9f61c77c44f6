<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Matthias Orme to Clara Ashdown, 18 March 1845</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Matthias Orme</persName>
          <placeName>Naples</placeName>
          <date when="1845-03-18"/>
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
        <dateline>Naples, 18 March 1845</dateline>
        <salute>Dear Miss Ashdown,</salute>
      </opener>
      <p>Your brother has sprained his wrist on Vesuvius, and I write at his dictation, leaving out some of it. He is in no danger. He stepped backwards to improve a view.</p>
      <p>He desires me to say that Naples is the noisiest place on earth, that he is sorry about the shirts, and that Mrs. Tuckwell is not to be told. Bellandi has gone back to Florence, and writes that a month of drawing with the left hand will do him nothing but good.</p>
      <p>We met Captain Rudge on the quay. The Arabella now carries the mails between Naples and Marseilles, and he offers us a passage in the summer. Edmund says that he would sooner walk. My compliments to Dr. Ashdown.</p>
      <closer>
        <salute>Yours very truly</salute>
        <signed>Matthias Orme</signed>
      </closer>
    </body>
  </text>
</TEI>
