use super::{Encoded, Fault, Token, Yield, encode};

/// One token a character: a digit is a number, `@` a unit and `'` the literal "ab". A span is an index.
fn encoded(text: &str) -> Result<Encoded, Fault<usize>> {
    let token = |byte: u8| match byte {
        b'0'..=b'9' => Token::Number(u64::from(byte - b'0')),
        b'a'..=b'z' => Token::Letter(byte),
        b'@' => Token::Unit,
        b'\'' => Token::Literal(b"ab".to_vec()),
        _ => Token::Sign(byte),
    };
    encode(&text.bytes().map(token).zip(0..).collect::<Vec<_>>(), usize::MAX)
}

#[test]
fn the_bytes_are_as_the_runtime_expects() {
    let bytes = |text| encoded(text).unwrap().bytes;
    assert_eq!(bytes(""), b"");
    assert_eq!(bytes("'3z-sdl"), b",\0\"\0\x02abI\0z\x02\x03-\0d\x01l\0;\0");
    assert_eq!(bytes("n@(g@x)"), b"(\x04\0G\0w\x04\x01;\0x\0)\0");
    assert_eq!(bytes("%-8.2f"), b"F\0-\0w\x02\x08.\x02\x02;\0");
    assert_eq!(bytes("b(',l)"), b"U\0\"\0\x02ab|\0l\0;\0");
}

#[test]
fn units_yield_what_their_places_need() {
    assert_eq!(encoded("n@xf@g@@").unwrap().units, [Yield::Int, Yield::Format, Yield::Int, Yield::Int]);
}

#[test]
fn patterns_of_different_kinds_need_no_comma() {
    for text in ["da", "a'd", "gg", "dx2r3d", "d.de+d'g", "z-.d", "d.dsi'+d.d", "bx(g)", "d.", ".d", "3z2(x)"]
    {
        assert!(encoded(text).is_ok(), "{text}");
    }
}

#[test]
fn a_fault_points_at_its_token() {
    for (text, at, words) in [
        ("g,", 1, "picture is missing"),
        ("2g", 0, "takes no replicator"),
        ("x(g", 1, "never closed"),
        ("g)", 1, "closes no collection"),
        ("d.d.d", 3, "put a comma"),
        ("3z-", 2, "frame is missing"),
        ("de", 1, "exponent needs"),
        ("1rd", 0, "radix from 2 to 16"),
        ("2r", 1, "after its radix"),
        ("b(')", 1, "needs 2 choices"),
        ("c(g)", 2, "literal or an alignment"),
        ("g@@@@", 4, "at most 3"),
        ("xu", 1, "`u` has no meaning"),
        ("s'", 0, "`s` must be followed"),
        ("d2.d", 1, "take a replicator"),
        ("%5u", 2, "must end in"),
        ("nx", 0, "`n` must be followed"),
        ("3", 0, "replicator must be followed"),
    ] {
        let fault = encoded(text).unwrap_err();
        assert!(fault.span == at && fault.message.contains(words), "{text}: {fault:?}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    assert!(encoded(&"(".repeat(100_000)).unwrap_err().message.contains("nested more than"));
}
