<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Clara Ashdown to Harriet Loveridge, 20 April 1846</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Clara Ashdown</persName>
          <placeName>Lyme Regis</placeName>
          <date when="1846-04-20"/>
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
        <dateline>Lyme Regis, 20 April 1846</dateline>
        <salute>My dear Harriet,</salute>
      </opener>
      <p>He is home! He came by Ostend and Dover, and walked in on the second with a beard. Mrs. Tuckwell screamed. Papa looked him over, felt his pulse, and was obliged to go and see about something in the garden.</p>
      <p>The picture is of Florence from the hill of Fiesole, with Bellandi very small in one corner, taking snuff. Henry has had a door taken off to get it in. Mr. Orme stays for the wedding, and has already found the umbrella that I lost in the autumn.</p>
      <p>Come on the fourth of May, and bring Walter and Aunt Sophia. Bruin is to give me away if Papa is tired, but Papa does not mean to be tired.</p>
      <closer>
        <salute>Ever your affectionate</salute>
        <signed>Clara</signed>
      </closer>
    </body>
  </text>
</TEI>
