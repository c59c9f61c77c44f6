<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Clara Ashdown to Edmund Ashdown, 24 June 1845</title></titleStmt>
      <publicationStmt><p>A sample for spacy_nonlocal, under the MIT licence.</p></publicationStmt>
      <sourceDesc><p>An invented letter, written by a language model.</p></sourceDesc>
    </fileDesc>
    <profileDesc>
      <correspDesc>
        <correspAction type="sent">
          <persName>Clara Ashdown</persName>
          <placeName>Lyme Regis</placeName>
          <date when="1845-06-24"/>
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
        <dateline>Lyme Regis, 24 June 1845</dateline>
        <salute>Dearest Bruin,</salute>
      </opener>
      <p>I hope that the wrist is strong enough to hold this, for I have something to tell you. Henry Carbery has asked me, and I have said yes. Papa says that he has seen it coming since the jellies. We shall live at the vicarage, not three hundred yards off, so that I can still count his drops.</p>
      <p>Harriet and Walter are at Exeter, and come to us in August. Susan Pym has promised me a fossil for the hall. There is nothing wanting but you.</p>
      <p>We will wait until the spring, if you will give me your word. Ask Maestro Gaspero whether he can spare you, and do not let Mr. Orme say that it is no trouble to go round by Venice.</p>
      <closer>
        <salute>Your loving sister</salute>
        <signed>Clara</signed>
      </closer>
    </body>
  </text>
</TEI>
