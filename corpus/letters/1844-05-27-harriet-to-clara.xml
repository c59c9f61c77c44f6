<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Harriet Loveridge to Clara Ashdown, 27 May 1844</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Harriet Loveridge</persName>
          <placeName>London</placeName>
          <date when="1844-05-27"/>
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
        <dateline>London, 27 May 1844</dateline>
        <salute>Dearest Clara,</salute>
      </opener>
      <p>You are to hear it before anyone: Walter Carbery came back from Paris on the ninth, and on the twentieth he spoke. Aunt Sophia got up from her sofa on the instant, and has been in the shops ever since.</p>
      <p>We are to be married at Bath in September, and Henry Carbery is to read the service, so you will have an escort from Lyme Regis if you care for one. I think that you do.</p>
      <p>Lady Fenwold showed me a head of an old woman which Edmund has sent her. Bellandi has written on the back that it is not altogether bad. She says that he never said so much for her daughters.</p>
      <closer>
        <salute>Your happy</salute>
        <signed>Harriet</signed>
      </closer>
    </body>
  </text>
</TEI>
