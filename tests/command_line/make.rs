//! The Makefile of `examples/bank`.

use crate::Project;

#[test]
fn make_recompiles_the_users_of_an_interface_only_when_it_changes() {
    let project = Project::new(&[]);
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/bank");
    project.succeeds(&format!("cp '{example}'/*.a68 '{example}'/Makefile ."));
    let wanted = "salary: $2500.00\nrent: $-900.50\ninterest: $31.99\n3 entries leave $1631.49\n";
    assert_eq!(project.succeeds("make -s -j2 && ./bank"), wanted);
    let compiled_after = |edit: &str| {
        // All files get one old time, so that the edit is newer however coarse the clock is.
        let said = project.succeeds(&format!("touch -d yesterday * && {edit} && make && make -q"));
        let sources = said.lines().filter_map(|line| line.split_once(" -c ")?.1.split(".a68").next());
        sources.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(compiled_after("sed -i '1i # In cents. #' money.a68"), "money");
    assert_eq!(compiled_after("sed -i 's/entries leave/bookings leave/' ledger.a68"), "ledger");
    assert_eq!(compiled_after("rm main.a68i"), "main interest");
    assert_eq!(
        compiled_after("sed -i 's/INT cents, CHAR currency/INT cents, STRING currency/' money.a68"),
        "money ledger main interest"
    );
    assert_eq!(project.succeeds("./bank"), wanted.replace("entries", "bookings"));
}
