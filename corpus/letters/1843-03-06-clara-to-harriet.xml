<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Clara Ashdown to Harriet Loveridge, 6 March 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Clara Ashdown</persName>
          <placeName>Lyme Regis</placeName>
          <date when="1843-03-06"/>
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
        <dateline>Lyme Regis, 6 March 1843</dateline>
        <salute>My dear Harriet,</salute>
      </opener>
      <p>It is settled at last: Edmund is to go abroad. Papa held out all through February, and gave way on Sunday between the mutton and the pudding. He is to travel with Matthias Orme, who has been twice to Italy and has never been known to lose so much as an umbrella.</p>
      <p>They sail from Southampton in the Arabella on the tenth of April. Poor Bruin is so happy that he has broken two cups. Mrs. Tuckwell is making him a dozen shirts, and says that she will not answer for what is done to them in France.</p>
      <p>Do come from Bath before he goes. Mr. Carbery dined here on Friday and asked after you twice.</p>
      <closer>
        <salute>Ever your affectionate</salute>
        <signed>Clara</signed>
      </closer>
    </body>
  </text>
</TEI>
