<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Edmund Ashdown to Josiah Ashdown, 30 October 1844</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Edmund Ashdown</persName>
          <placeName>Rome</placeName>
          <date when="1844-10-30"/>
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
        <dateline>Rome, 30 October 1844</dateline>
        <salute>Dear Papa,</salute>
      </opener>
      <p>Orme has told me at last how ill you were in the winter. I wish that I had known. I will come home whenever you say the word, and I mean it, though I write this within sight of half the ruins in Rome.</p>
      <p>Signor Bellandi brought us here himself, by way of Siena, and quarrelled with every innkeeper on the road. I have sold two drawings to an American gentleman for eight pounds, so you need send nothing at Christmas. Maestro Gaspero was angry, and said that I should have asked twelve.</p>
      <p>I was sorry to miss the wedding at Bath. Clara writes that Mr. Carbery lost his place in the service, and she seems to think the better of him for it.</p>
      <closer>
        <salute>Your dutiful son</salute>
        <signed>Edmund</signed>
      </closer>
    </body>
  </text>
</TEI>
