<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Matthias Orme to Josiah Ashdown, 21 July 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Matthias Orme</persName>
          <placeName>Geneva</placeName>
          <date when="1843-07-21"/>
        </correspAction>
        <correspAction type="received">
          <persName>Josiah Ashdown</persName>
        </correspAction>
      </correspDesc>
    </profileDesc>
  </teiHeader>
  <text>
    <body>
      <opener>
        <dateline>Geneva, 21 July 1843</dateline>
        <salute>My dear Sir,</salute>
      </opener>
      <p>You desired me to write if there was anything to tell, and I am glad to have so little. Edmund is well. He left Paris with regret and forty francs in debt, which Walter Carbery was good enough to settle, and which I have repaid.</p>
      <p>We have been three weeks at Geneva, where he draws from six in the morning. I am no judge, but Lady Fenwold, who passed through on her way to Milan, thinks that he should have proper teaching, and speaks again of Signor Bellandi. The terms are moderate. If you consent we shall cross the mountains in September, and winter at Florence.</p>
      <p>Pray remember me to Miss Ashdown.</p>
      <closer>
        <salute>Your obedient servant</salute>
        <signed>Matthias Orme</signed>
      </closer>
    </body>
  </text>
</TEI>
