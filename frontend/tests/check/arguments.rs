//! The warning of programs that count on Genie's numbering of arguments.

fn warns(text: &str) -> bool {
    let result = crate::analyze(text);
    assert!(result.program.is_some(), "{}", crate::rendered(&result));
    crate::rendered(&result).contains("--like a68g")
}

#[test]
fn starting_at_the_fourth_word_gets_the_warning() {
    for text in [
        "print (argv (4))",
        "print ((\"usage: a68g \", argv (2), \" -- \", argv (5)))",
        "FOR i FROM 4 TO argc DO print (argv (i)) OD",
        "FOR i TO argc - 3 DO print (argv (i + 3)) OD",
        "PROC argument = (INT n) STRING: argv (3 + n); print (argument (1))",
        "INT next := 3; WHILE next < argc DO print (argv (next +:= 1)) OD",
        "INT first = 4; print (argv (first))",
    ] {
        assert!(warns(text), "{text}");
    }
}

#[test]
fn other_uses_of_the_arguments_get_none() {
    for text in [
        "print ((argv (2), argv (3), argv (4)))",
        "FOR i FROM 2 TO argc DO print (argv (i)) OD",
        "FOR i TO argc - 1 DO print (argv (i + 1)) OD",
        "PROC argv = (INT n) INT: n; print (argv (4))",
        "INT i := j, j := i; print (argv (i))",
        "#!/usr/bin/a68g\nprint (argv (4))",
        "begin puts (argv (4)) end",
    ] {
        assert!(!warns(text), "{text}");
    }
}
