<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Josiah Ashdown to Edmund Ashdown, 9 August 1843</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Josiah Ashdown</persName>
          <placeName>Lyme Regis</placeName>
          <date when="1843-08-09"/>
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
        <dateline>Lyme Regis, 9 August 1843</dateline>
        <salute>My dear Edmund,</salute>
      </opener>
      <p>Mr. Orme writes that you are industrious, and I have read the sentence several times. You may go to Florence. I have placed sixty pounds with my bankers in London, and it is to last until Easter.</p>
      <p>Do not sleep on a ground floor, and do not drink the water at Milan. If you are ill, send for an English doctor; Dr. Hallam knows of one at Leghorn. Of this Bellandi I know nothing, but Lady Fenwold is seldom wrong about what a thing should cost.</p>
      <p>Clara keeps the house and me in good order. Mrs. Tuckwell sends her respects.</p>
      <closer>
        <salute>Your affectionate father</salute>
        <signed>Josiah Ashdown</signed>
      </closer>
    </body>
  </text>
</TEI>
