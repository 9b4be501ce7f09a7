//! A table gives the answers of a file with the same rows.

use lca_graph_io::Merge;
use lca_vicinity::conformance;

use crate::support::*;

#[test]
#[ignore = "needs .ci/servers"]
fn every_type_of_key_answers_as_a_file_does() {
    let ((mut writer, _up), folder) = (writer(), tempfile::tempdir().unwrap());
    type Spelling = fn(u64) -> String;
    let cases: [([&str; 3], Spelling); 6] = [
        (["int4", "int8", "float4"], |v| (v as i64 - 9).to_string()),
        (["text", "varchar(40)", "float8"], |v| format!("{{\"é\\,{v}'")),
        (["int2", "text", "numeric"], |v| v.to_string()),
        (["uuid", "uuid", "float4"], |v| format!("{v:08x}-0000-0000-0000-00000000abcd")),
        (["numeric(30,2)", "numeric", "float8"], |v| format!("{v}{}", ["", ".5"][v as usize % 2])),
        (["char(9)", "positive", "float8"], |v| (v + 1).to_string()),
    ];
    writer.run(
        "DROP DOMAIN IF EXISTS positive CASCADE; CREATE DOMAIN positive AS int CHECK (VALUE > 0)",
    );
    for (types, spell) in cases {
        let rows = rows(0, spell);
        writer.create("typed", types, &rows);
        let local = open_with(csv(folder.path(), &rows).to_str().unwrap(), &weighted());
        let remote = open(&(table("POSTGRES", "typed") + "&weight=w"));
        conformance::check(&*remote).unwrap();
        assert_same_answers(&local, &remote);
        for stranger in ["007", "+7", "7.0", "", "x", "\0", "-77", "99999999999999999999", "\"}"] {
            assert_eq!(remote.find(stranger).unwrap(), None, "{stranger:?} in {types:?}");
        }
    }
}

#[test]
#[ignore = "needs .ci/servers"]
fn sides_thresholds_and_merging_work_through_pgbouncer() {
    let ((mut writer, _up), folder) = (writer(), tempfile::tempdir().unwrap());
    for (targets, is_prefixed) in [(100, false), (0, true)] {
        let mut rows = rows(targets, |v| v.to_string());
        rows.push([rows[0][0].clone(), rows[0][1].clone(), "0.1".into()]);
        writer.create("sided", ["int", "int", "real"], &rows);
        let mut options = weighted();
        (options.bipartite, options.prefix_sides) = (!is_prefixed, is_prefixed);
        (options.min_weight, options.merge) = (Some(0.9), Some(Merge::Min));
        let local = open_with(csv(folder.path(), &rows).to_str().unwrap(), &options);
        let remote = open_with(&table("PGBOUNCER", "sided"), &options);
        // More sessions than the pool has connections.
        std::thread::scope(|scope| {
            (0..5).for_each(|_| drop(scope.spawn(|| assert_same_answers(&local, &remote))))
        });
    }
    assert_refused(
        lca_with(&[], &["solve", "balance", &table("POSTGRES", "sided"), "--bipartite"]),
        "both a ball and a bin",
    );
}

#[test]
#[ignore = "needs .ci/servers"]
fn the_command_reads_a_table_with_any_name_and_only_select() {
    let ((mut writer, _up), folder) = (writer(), tempfile::tempdir().unwrap());
    let (name, rows) = (r#""o'dd"."a""b';--.c""#, rows(0, |v| v.to_string()));
    writer.run(r#"CREATE SCHEMA IF NOT EXISTS "o'dd"; GRANT USAGE ON SCHEMA "o'dd" TO reader"#);
    writer.create(name, ["int", "int", "real"], &rows);
    writer.run(&format!(
        r#"ALTER TABLE {name} RENAME a TO "A ""1"""; GRANT SELECT ON {name} TO reader"#
    ));
    let server = setting("POSTGRES").replace("//lca:", "//reader:");
    let spec = &format!("{server}?table=o'dd.a\"b';--.c&source=A%20\"1\"&target=B");
    let file = csv(folder.path(), &rows);
    let (file, store) = (file.to_str().unwrap(), folder.path().join("copy.lcag"));
    lca(&["convert", spec, store.to_str().unwrap()]);
    for command in [
        &["solve", "matching"][..],
        &["query", "coloring", "--all"],
        &["query", "mis", "--sample", "9"],
    ] {
        let expected = lca(&[command, &[file, "--header"]].concat());
        assert_eq!(lca(&[command, &[spec]].concat()), expected);
        assert_eq!(lca(&[command, &[store.to_str().unwrap()]].concat()), expected);
    }
    let by_degree =
        |graph| lca(&["query", "mis", graph, "1", "2", "3", "4", "5", "6", "--order", "degree"]);
    assert_eq!(by_degree(spec), by_degree(store.to_str().unwrap()));
    assert!(lca(&["query", "mis", spec, "7", "--format", "json"]).contains(r#","round_trips":"#));
    assert!(lca(&["info", spec, "--format", "json"]).contains(r#""source":"postgres""#));
}

#[test]
#[ignore = "needs .ci/servers"]
fn a_missing_index_is_named_with_its_cure() {
    let (mut writer, _up) = writer();
    writer.run(
        "DROP TABLE IF EXISTS bare CASCADE; CREATE TABLE bare (a int, b int, PRIMARY KEY (a, b)); \
         INSERT INTO bare VALUES (1, 2); CREATE VIEW hidden AS SELECT * FROM bare",
    );
    let note = |name| {
        String::from_utf8(lca_with(&[], &["query", "mis", &table("POSTGRES", name), "1"]).stderr)
            .unwrap()
    };
    let cure = r#"CREATE INDEX CONCURRENTLY ON "public"."bare" ("b", "a");"#;
    assert!(
        note("bare").contains(cure) && note("bare").matches("CREATE").count() == 1,
        "{}",
        note("bare")
    );
    writer.run("ALTER TABLE bare DROP CONSTRAINT bare_pkey; CREATE INDEX ON bare (a)");
    assert!(note("hidden").contains("an index is missing"));
    writer.run(cure);
    assert_eq!([note("bare"), note("hidden")], ["", ""]);
}

#[test]
#[ignore = "needs .ci/servers"]
fn bad_names_types_and_weights_are_explained() {
    let (mut writer, _up) = writer();
    writer.run(
        "DROP TABLE IF EXISTS odd; CREATE TABLE odd (a int, b int, w real, day date); \
         INSERT INTO odd VALUES (1, 2, NULL), (3, 4, 'NaN'), (5, NULL, NULL), (NULL, NULL, 1)",
    );
    let odd = table("POSTGRES", "odd");
    for (spec, vertex, cause) in [
        (table("POSTGRES", "absent"), "1", r#"there is no table "absent"; the tables are "#),
        (odd.replace("source=a", "source=z"), "1", r#"the columns are "a", "b", "w", "day""#),
        (odd.replace("&source=a", ""), "1", "`source` is missing"),
        (odd.replace("source=a", "source=day"), "1", "holds date"),
        (odd.replace("source=a", "source=b"), "1", "the same column"),
        (odd.clone() + "&weight=w", "1", r#"holds NULL for the edge "1" - "2""#),
        (odd.clone() + "&weight=w", "4", "holds NaN"),
        (odd.clone() + "&sslmod=secret", "1", "parameter 4 is not"),
        (odd.replace("//lca:", "//reader:"), "1", "permission denied"),
        (odd.clone(), "6", "no vertex"),
    ] {
        assert_refused(lca_with(&[], &["query", "mis", &spec, vertex]), cause);
    }
    assert_eq!(lca(&["query", "mis", &(odd + "&weight=w"), "5"]), "5\ttrue\n");
}
