import simplefix

from emporion_testkit.wire import Message, encode_frame, split_frames, to_bytes


def news(text):
    message = simplefix.FixMessage()
    for tag, value in ((8, "FIX.4.4"), (35, "B"), (58, text)):
        message.append_pair(tag, value)
    return message.encode()


def test_a_frame_is_encoded_as_another_library_encodes_it():
    assert encode_frame(b"FIX.4.4", b"35=B\x0158=a=b\x01") == news("a=b")


def test_frames_are_found_wherever_the_stream_is_cut_and_garbage_is_skipped():
    stream = news("one") + b"8=FIX.4.4\x019=3\x01garbled, and longer than it says" + news("two")

    for cut in range(len(stream)):
        early, rest = split_frames(stream[:cut])
        late, rest = split_frames(rest + stream[cut:])
        assert ([*early, *late], rest) == ([news("one"), news("two")], b"")


def test_text_in_any_code_page_goes_back_as_it_came():
    greek = "Λεμεσός"

    assert Message(news(greek.encode()))["58"] == greek
    assert to_bytes(Message(news(greek.encode("cp1253")))["58"]) == greek.encode("cp1253")
