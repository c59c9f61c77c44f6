"""Mail: MIME, mailboxes, and quotations that count once."""

import base64
import gzip
import json
import mailbox
import random
import textwrap
import tracemalloc
from email.message import EmailMessage

import pytest
from sample_documents import texts, zipped
from support import run_command

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_texts
from spacy_nonlocal.formats.documents.mail import mailboxes

ORLA, EDWIN = "Orla Venn <orla@harbour.example>", "Edwin Marlock <edwin@harbour.example>"
FIRST = "Dear Edwin,\n\nTobias Quill has sailed for Kelmouth with the survey of\nthe north pier."
ANSWER = "Then I shall meet him at Dunmarrow."
DATE = "Tue, 4 Mar 2003 23:12:00 -0500"


def raw(body, *headers, sender=ORLA):
    head = "\n".join([f"From: {sender}", f"Date: {DATE}", "Message-ID: <1@example>", *headers])
    return head.encode() + b"\n\n" + (body if isinstance(body, bytes) else body.encode()) + b"\n"


def mbox(*messages):
    return b"".join(b"From - Tue Mar  4 09:12:00 2003\n" + each + b"\n" for each in messages)


def quoted(text):
    return "\n".join(f"> {line}" for line in text.split("\n"))


def records(path, report=None):
    return list(read_texts(path, report=report or Report()))


def composed(text=None, **options):
    message = EmailMessage()
    message["From"], message["To"], message["Date"] = ORLA, EDWIN, DATE
    if text is not None:
        message.set_content(text, **options)
    return message


def test_headers_become_fields(write):
    content = raw(
        "Rye",
        'To: "Marlock, Edwin" <e@a.example>, =?iso-8859-1?Q?Faur=E9=2C_Ren=E9?=\n <r@a.example>,',
        "To: clerk@a.example; Quill, Tobias <t@a.example>",
        "Cc: Trust: h@a.example (Harbour Master);",
        "Subject: To =?utf-8?B?TcM=?=\n =?utf-8?B?oWxhZ2E?= and Tromsø",
    )
    assert records(write("a.eml", content))[0].fields == {
        "id": "a.eml",
        "title": "To Málaga and Tromsø",
        "date": "2003-03-04",
        "sender": "Orla Venn",
        "recipient": "Marlock, Edwin; Fauré, René; clerk@a.example; Quill, Tobias",
        "cc": "Harbour Master",
        "sender_address": "orla@harbour.example",
        "recipient_address": "e@a.example; r@a.example; clerk@a.example; t@a.example",
    }


@pytest.mark.parametrize("method", ["base64", "quoted-printable", "8bit"])
@pytest.mark.parametrize(
    "charset, text",
    [
        ("utf-8", "René went to Málaga"),
        ("iso-8859-2", "Dvořák v Plzni"),
        ("koi8-r", "Иван в Омске"),
        ("iso-2022-jp", "山田さんは京都へ"),
        ("gb2312", "李明在北京"),
    ],
)
def test_a_body_is_decoded(method, charset, text, write):
    assert texts(write("a.eml", composed(text, charset=charset, cte=method).as_bytes())) == [text]


@pytest.mark.parametrize(
    "label, actual", [("us-ascii", "utf-8"), ("iso-8859-1", "utf-8"), ("iso-8859-1", "cp1252")]
    + [("unknown-8bit", "cp1252"), ("utf-8", "cp1252"), ("hex", "utf-8")],
)  # fmt: skip
def test_a_wrong_charset_is_seen_through(label, actual, write):
    text = "René’s boat is at Málaga"
    content = raw(text.encode(actual), f"Content-Type: text/plain; charset={label}")
    assert texts(write("a.eml", content)) == [text]


@pytest.mark.parametrize(
    "headers, body, text",
    [
        ("text/plain; format=flowed", "To Orla \nVenn\n From Rye", "To Orla Venn\nFrom Rye"),
        ("text/plain; format=flowed; delsp=yes", "To Kel \nmouth  \nsoon", "To Kelmouth soon"),
        ("text/html", "<style>p{}</style><p>Hale &amp; <b>S</b>ons<br>Rye", "Hale & Sons\nRye"),
        ("text/html", "<p>She says:<blockquote>To Rye</blockquote>", "She says:\n\nTo Rye"),
        ("text/enriched", "<bold>Orla</bold>\nVenn", "Orla Venn"),
        ("text/plain\nContent-Transfer-Encoding: BASE64 ", "VG8gUnll", "To Rye"),
        ("text/plain\nContent-Transfer-Encoding: quoted-printable", "Kel=  \nmouth", "Kelmouth"),
        ("text/plain\nSubject: badly\nfolded\nTo: x@example", "To Rye", "To Rye"),
        ("text/plain", "Orla Venn<mailto:o@example> [cid:image001.png]", "Orla Venn"),
    ],
)
def test_each_kind_of_body_gives_its_words(headers, body, text, write):
    assert texts(write("a.eml", raw(body, f"Content-Type: {headers}"))) == [text]


def test_alternatives_are_read_once_and_attachments_are_named(write):
    message = composed("See the HTML.")
    message.add_alternative(f"<p>{ANSWER}</p>", subtype="html")
    message.get_payload()[1].add_related(b"GIF", "image", "gif", filename="logo.gif")
    message.add_attachment(b"\0", "application", "octet-stream", filename="Málaga.dwg")
    report = Report()
    assert texts(write("a.eml", message.as_bytes()), report) == [ANSWER]
    assert "logo.gif" in str(report) and "Málaga.dwg" in str(report.places) and report.warnings


@pytest.mark.parametrize(
    "header, body, told",
    [
        ("multipart/mixed; boundary=b", "--b\n\nTo Rye", "cut-off"),
        ("text/plain; name*0=a; name*=b", "To Rye", "damaged"),
        ("multipart/encrypted; boundary=b", "--b\n\nhQEMA\n--b--", "encrypted"),
        ("text/plain; charset=utf-8", "Málaga".encode() + b"\xff", "declared encoding"),
    ],
)
def test_what_cannot_be_read_is_told(header, body, told, write):
    report = Report()
    texts(write("a.eml", raw(body, f"Content-Type: {header}")), report)
    assert told in str(report) and report.is_serious


@pytest.mark.parametrize("name", ["box.mbox", "Inbox", "2003-March.txt"])
def test_a_mailbox_gives_its_messages(name, tmp_path, write):
    bodies = ["To Rye.\nFrom Deal we sailed at 9:30\nNote: Hythe", "Málaga"]
    box = mailbox.mbox(tmp_path / name)
    for body in bodies:
        box.add(composed(body))
    box.close()
    data = (tmp_path / name).read_bytes()
    assert [each.source for each in records(tmp_path / name)] == [f"{name}:1", f"{name}:2"]
    packed = zipped({f"{name}.gz": gzip.compress(data)})
    saved = data.decode().encode("utf-16"), data.replace(b"\n", b"\r\n"), data.replace(b"\n", b"\r")
    for content in (data, packed, *saved):
        assert texts(write(name, content)) == bodies


def test_an_unescaped_from_starts_no_message_and_a_deleted_one_is_skipped(write):
    body = "To Rye.\n\nFrom Deal we sailed\nNote: Hythe"
    hidden = "orla at harbour.example (Orla Venn)"
    content = mbox(raw(body, sender=hidden), raw("Gone", "X-Mozilla-Status: 0009"))
    [record] = records(write("Inbox", content))
    assert (record.text, record.fields["sender"]) == (body, "Orla Venn")


def test_a_maildir_is_read_with_its_subfolders(tmp_path, write):
    box = mailbox.Maildir(tmp_path / "mail")
    box.add(composed("To Rye"))
    box.add_folder("Sent").add(composed("To Deal"))
    write("mail/dovecot.index.log", b"\1\0" * 40)
    found = (path for path in (tmp_path / "mail").rglob("*") if path.is_file())
    packed = zipped({path.relative_to(tmp_path).as_posix(): path.read_bytes() for path in found})
    assert texts(tmp_path / "mail") == texts(write("a.zip", packed)) == ["To Deal", "To Rye"]


def test_apple_mails_own_notes_are_left_out(write):
    message = raw("To Rye")
    content = b"%d\n%s" % (len(message), message) + b'<?xml version="1.0"?><plist/>'
    assert texts(write("1.emlx", content)) == ["To Rye"]


@pytest.mark.parametrize(
    "text",
    [
        "From: Orla Venn\nTo: The Trust\nDate: 4 March 1921\nSubject: The pier\n\nIt stands.",
        "From Kelmouth at 9:30\nWeather: fair\n",
    ],
)
def test_a_typed_memo_is_not_mail(text, write):
    assert texts(write("a.txt", text)) == texts(write("memo", text)) == [text]


OUTLOOK = f"From: {ORLA}\nSent: Tuesday, March 4, 2003 11:12 PM\nTo: Edwin Marlock\nSubject: Pier"
MARKED = [
    f"On Tue, Mar 4, 2003 at 11:12 PM {ORLA} wrote:",
    "On Tue, Mar 4, 2003 at 11:12 PM, Orla Venn <\norla@harbour.example> wrote:",
    f"On 4 Mar 2003, at 23:12, {ORLA}\nwrote:",
    "On Tue, Mar 04, 2003 at 11:12:00PM -0500, Orla Venn wrote:",
    f"Am 04.03.2003 um 23:12 schrieb {ORLA}:",
    "Orla Venn schrieb am 4. März 2003 um 23:12:",
    f"Le mar. 4 mars 2003 à 23:12, {ORLA} a écrit\xa0:",
    "El mar, 4 mar 2003 a las 23:12, Orla Venn (<orla@harbour.example>) escribió:",
    f"Il giorno mar 4 mar 2003 alle ore 23:12 {ORLA} ha scritto:",
    f"Op 4 mrt. 2003 om 23:12 heeft {ORLA} het volgende geschreven:",
    "W dniu 4.03.2003 o 23:12, Orla Venn pisze:",
    f"вт, 4 мар. 2003 г. в 23:12, {ORLA}:",
    f"2003-03-04 23:12 GMT+01:00 {ORLA}:",
    f"2003年3月4日(火) 23:12 {ORLA}:",
    f"Quoting {ORLA}:",
    "Orla Venn wrote:",
]
UNMARKED = [
    f"-----Original Message-----\n{OUTLOOK}",
    f"________________________________\n{OUTLOOK}",
    OUTLOOK.replace("From:", "*From:*").replace("Marlock", "Marlock; Harbour\nTrust"),
    f"---------- Forwarded message ---------\n{OUTLOOK}",
    f"-----Ursprüngliche Nachricht-----\nVon: {ORLA}\nGesendet: 4. März 2003 23:12\nBetreff: Pier",
    "De\xa0: Orla Venn [mailto:o@a.example]\nEnvoyé\xa0: 4 mars 2003\nÀ\xa0: Edwin\nObjet\xa0:",
    "От: Orla Venn\nОтправлено: 4 марта 2003 г. 23:12\nКому: Edwin\nТема: Pier",
    "----- Forwarded by Edwin Marlock/Trust on 03/25/2003\n11:45 AM -----\n\n"
    f"{ORLA} on 03/24/2003 09:10:33 AM\nTo: Edwin Marlock\ncc:\n\nSubject: Pier",
    f"On Tuesday, March 4, 2003, 11:12 PM, {ORLA} wrote:",
]
PAGE = "<div>Dear Edwin,</div><div><br></div><div>" + FIRST.split("\n\n")[1] + "</div>"
WROTE = "On 4 Mar 2003, at 23:12, Orla Venn &lt;<a>orla@harbour.example</a>&gt; wrote:"
HTML = [
    f'<div>{WROTE}<br><blockquote class="gmail_quote">{PAGE}</blockquote></div>',
    f'<blockquote type="cite"><div>{WROTE}</div><br><div>{PAGE}</div></blockquote>',
    f"<p>{WROTE}</p><blockquote><pre>{FIRST}</pre></blockquote>",
    "<hr><div><b>From:</b> Orla Venn<br><b>Sent:</b> 4 March 2003 23:12<br><b>To:</b> Edwin<br>"
    f"<b>Subject:</b> Pier</div>{PAGE}",
    "<p>-------- Forwarded Message --------<table><tr><th>Subject:<td>Pier<tr><th>From:"
    f"<td>Orla Venn<tr><th>To:<td>Edwin Marlock &lt;e@a.example&gt;</table>{PAGE}",
]
REPLIES = [
    *(raw(f"{ANSWER}\n\n{above}\n{quoted(FIRST)}", sender=EDWIN) for above in MARKED),
    *(raw(f"{ANSWER}\n\n{above}\n\n{FIRST}", sender=EDWIN) for above in UNMARKED),
    *(raw(f"<p>{ANSWER}</p>{each}", "Content-Type: text/html", sender=EDWIN) for each in HTML),
    raw(f"{MARKED[0]}\n{quoted(FIRST)}\n\n{ANSWER}", sender=EDWIN),
    raw(
        f"{ANSWER}\n\nBegin forwarded message:\n\n" + quoted(f"{OUTLOOK}\n\n{FIRST}"), sender=EDWIN
    ),
]


@pytest.mark.parametrize("reply", REPLIES, ids=range(len(REPLIES)))
def test_a_quoted_message_counts_once_whether_or_not_it_is_given(reply, write):
    assert texts(write("box", mbox(raw(FIRST), reply))) == [FIRST, ANSWER]
    assert texts([write("b.eml", reply), write("a.eml", raw(FIRST))]) == [ANSWER, FIRST]
    one, other, earlier = records(write("box", mbox(reply, reply)))
    assert (one.text, other.text, earlier.text.split()) == (ANSWER, ANSWER, FIRST.split())
    assert (earlier.source, earlier.fields["quoted_in"]) == ("box:1:quoted-1", "box:1")
    assert earlier.fields["sender"] == "Orla Venn"


def test_a_quoted_message_has_its_own_date(write):
    for reply in (REPLIES[0], REPLIES[4], REPLIES[len(MARKED)]):
        content = reply.replace(DATE.encode(), b"5 Apr 2004 10:00 +0000").replace(
            b"04.03", b"4. Mar"
        )
        dates = [each.fields["date"] for each in records(write("a.eml", content))]
        assert dates == ["2004-04-05", "2003-03-04"]


@pytest.mark.parametrize(
    "own",
    [
        "Here is what Tobias Quill wrote:",
        "In 1921 Tobias Quill wrote:",
        "From: Kelmouth\nTo: Dunmarrow\nDate: 4 March 2003 10:15",
        "On 4 March 2003 I met Tobias Quill.",
    ],
)
def test_the_writers_own_words_are_not_taken_for_a_programs(own, write):
    assert texts(write("a.eml", raw(f"{own}\n> To Rye"))) == [own, "To Rye"]
    assert texts(write("a.eml", raw(f"{own}\nTo Rye"))) == [f"{own}\nTo Rye"]


def test_answers_among_and_inside_quoted_lines_are_kept(write):
    between = "> Tobias Quill has sailed [...]\nTo Rye?\n> the survey of the north\n> pier.\nGood."
    inside = f"See below.\n\n{OUTLOOK}\n\n{FIRST} Ask Ada\nQuill."
    found = texts(write("box", mbox(raw(FIRST), raw(between), raw(inside))))
    assert found == [FIRST, "To Rye?\n\nGood.", "See below.", "Ask Ada\nQuill."]


def test_words_below_a_marked_forward_are_the_writers(write):
    body = f"See:\n\nBegin forwarded message:\n\n> From: {ORLA}\n> Subject: Pier\n>\n> Rye\n\nEdwin"
    assert texts(write("a.eml", raw(body))) == ["See:\n\nEdwin", "Rye"]


def test_an_enclosed_message_is_a_quotation(write):
    forward = composed(ANSWER)
    forward.add_attachment(composed(FIRST))
    headers = "Content-Type: message/rfc822", "Content-Transfer-Encoding: base64"
    encoded = raw(base64.encodebytes(raw(FIRST)), *headers)
    assert texts(write("a.eml", forward.as_bytes())) == [ANSWER, FIRST]
    assert texts(write("a.eml", encoded)) == ["", FIRST]
    assert texts(write("box", mbox(forward.as_bytes(), raw(FIRST)))) == [ANSWER, FIRST]


@pytest.mark.parametrize("seed", range(20))
def test_any_part_of_a_thread_in_any_order_gives_each_name_once(seed, write):
    rng = random.Random(seed)
    thread, body = [], ""
    for number in range(8):
        words = rng.choices(FIRST.lower().split()[2:], k=rng.randint(0, 40))
        words.insert(rng.randint(0, len(words)), f"Name{number}x")
        own = textwrap.fill(" ".join(words), rng.randint(30, 72))
        marked, unmarked = (
            f"{rng.choice(MARKED)}\n{quoted(body)}",
            f"{rng.choice(UNMARKED)}\n\n{body}",
        )
        body = f"{own}\n\n{rng.choice([marked, unmarked])}" if body else own
        thread.append(raw(body))
    given = [thread[-1], *rng.sample(thread[:-1], rng.randint(0, 7))]
    rng.shuffle(given)
    text = " ".join(texts(write("box", mbox(*given))))
    assert [text.count(f"Name{number}x") for number in range(8)] == [1] * 8
    assert "Orla" not in text


def test_convert_writes_messages_and_quotations_with_their_fields(write):
    printed = run_command("convert", write("a.eml", REPLIES[0]), "-o", "-")
    written = [(each["sender"], each["text"]) for each in map(json.loads, printed.out.splitlines())]
    assert written == [("Edwin Marlock", ANSWER), ("Orla Venn", FIRST)]
    assert "found only in a quotation" in printed.err


def test_a_mailbox_is_streamed(write):
    path = write("box", mbox(raw("To Rye", *["X-Padding: " + "x" * 50_000])) * 200)
    texts(write("a.eml", raw("What is imported is not counted.")))
    tracemalloc.start()
    found = texts(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(found) == 200 and peak < path.stat().st_size / 4


@pytest.mark.parametrize(
    "message",
    [
        raw("x\n" * 60_000),
        raw("--b\n\nx\n" * 10_001, "Content-Type: multipart/mixed; boundary=b"),
        raw("Content-Type: message/rfc822\n\n" * 150, "Content-Type: message/rfc822"),
        raw("Content-Type: message/rfc822\n\n" * 3000, "Content-Type: message/rfc822"),
        raw("<div>" * 6000, "Content-Type: text/html"),
    ],
    ids=range(5),
)
def test_a_message_over_a_limit_is_refused_and_the_next_is_read(message, write, monkeypatch):
    monkeypatch.setattr(mailboxes, "MAX_MAIL_BYTES", 100_000)
    path, errors = write("box", mbox(message, raw("To Rye"))), []
    with pytest.raises(InputError, match="box, line 1: .* over the limit"):
        texts(path)
    assert [each.text for each in read_texts(path, on_error=errors.append)] == ["To Rye"]
    assert len(errors) == 1


def test_a_quotation_of_any_depth_is_read(write):
    assert texts(write("a.eml", raw("Yes\n" + ">" * 5000 + " To Rye"))) == ["Yes", "To Rye"]


@pytest.mark.parametrize(
    "attribution, mark",
    [
        (f'>>>>> "OV" == {ORLA} writes:\n', "    OV> "),
        ("Orla Venn wrote:", ": "),
        (f"* {ORLA} [2003-03-04 14:00]:", "| "),
        ("Excerpts from Orla Venn's message of Tue Mar 04 14:00:54 -0500 2003:", "> "),
    ],
)
def test_the_marks_of_older_programs_are_quotations_too(attribution, mark, write):
    marked = "\n".join(mark + line for line in FIRST.split("\n"))
    reply = raw(f"{attribution}\n{marked}\n\n{ANSWER}", sender=EDWIN)
    assert texts(write("box", mbox(raw(FIRST), reply))) == [FIRST, ANSWER]
    assert records(write("a.eml", reply))[1].fields["sender"] == "Orla Venn"


def test_a_table_or_a_prompt_is_no_quotation(write):
    body = "See:\n| Orla | Rye |\nSQL> select 1"
    assert texts(write("a.eml", raw(body))) == [body]


def test_a_lists_footer_is_not_the_senders(write):
    footer = f"{'_' * 47}\nHarbour mailing list\nh@example.org\nhttp://example.org/listinfo/h"
    assert texts(write("a.eml", raw(f"{ANSWER}\n{footer}"))) == [ANSWER]


def test_parts_are_decoded_though_their_boundary_is_not_the_declared_one(write):
    part = "--b\nContent-Type: text/plain\nContent-Transfer-Encoding: base64\n\n"
    body = part + base64.b64encode(ANSWER.encode()).decode() + "\n--b--"
    assert texts(write("a.eml", raw(body, 'Content-Type: multipart/mixed; boundary="a"'))) == [
        ANSWER
    ]
