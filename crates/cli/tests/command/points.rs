//! Tables of points: reading, windows, the store and the picture.

use crate::{Folder, text};

/// On a line, 3 apart but for the last; `e` has no coordinates.
const LINE: &str = "id,x,y,size\na,0,0,5\nb,3,0,9\nc,6,0,1\nd,20,0,\ne,,,2\n";
/// Suva and Apia are 1,150 km apart, across the antimeridian.
const TOWNS: &str = "name,lon,lat,pop\nSuva,178.44,-18.14,93970\nApia,-171.76,-13.83,37708\n\
                     <Alert> & co,-62.35,82.5,62\nPole,0,-90,150\n";
const ON_LINE: &str = "line.csv --id id --points x,y --radius 3";
const BY_SIZE: &str = "--priority-column size --descending";

fn folder() -> Folder {
    Folder::with(&[("line.csv", LINE), ("towns.csv", TOWNS)])
}

#[test]
fn points_within_the_radius_are_neighbors() {
    let folder = folder();
    let components = folder.run(&format!("solve components {ON_LINE}"));
    assert_eq!(text(&components.stdout), "a\ta\nb\ta\nc\ta\nd\td\ne\te\n");
    assert!(text(&components.stderr).contains("1 row has no coordinates"));
    let kept = |flags| folder.stdout(&format!("solve mis {ON_LINE} --only true {flags}"));
    assert_eq!(kept(BY_SIZE), "b\ttrue\nd\ttrue\ne\ttrue\n");
    assert_eq!(kept("--priority-column size"), "a\ttrue\nc\ttrue\nd\ttrue\ne\ttrue\n");

    let numbered = folder.run("solve components line.csv --points x,y --radius 2.999");
    assert_eq!(text(&numbered.stdout), "1\t1\n2\t2\n3\t3\n4\t4\n5\t5\n");
    assert!(text(&numbered.stderr).contains("reordering them changes the answers"));
}

#[test]
fn an_edge_has_its_length_in_the_unit_of_the_radius() {
    let folder = folder();
    let towns = "towns.csv --id name --lonlat lon,lat --radius 1200km";
    let cluster = |flags| folder.stdout(&format!("query average-linkage {towns} Suva {flags}"));
    assert_eq!(cluster("--weighted --threshold 1160"), "Suva\tApia\n");
    assert_eq!(cluster("--weighted --threshold 1140"), "Suva\tSuva\n");
    let cut = folder.stdout(&format!("solve mis {towns} --min-weight 1160 --only false"));
    assert_eq!(cut, "");
}

#[test]
fn windows_part_the_points_between_them() {
    let folder = folder();
    let window =
        |bounds| folder.stdout(&format!("query mis {ON_LINE} {BY_SIZE} --window={bounds}"));
    // `b` rules out `a` from the next window.
    assert_eq!(window("-5,0,3,1"), "a\tfalse\n");
    assert_eq!(window("3,0,21,1"), "b\ttrue\nc\tfalse\nd\ttrue\n");
    assert_eq!(window("3,0,21,1 --independent"), "b\ttrue\nc\tfalse\nd\ttrue\n");
    assert_eq!(window("-5,-1,21,0"), "");

    let towns = "query components towns.csv --id name --lonlat lon,lat --radius 1200km";
    let window = |bounds| folder.stdout(&format!("{towns} --window={bounds}"));
    assert_eq!(window("170,-20,-170,0"), "Apia\tApia\nSuva\tApia\n");
    assert_eq!(window("-180,-90,180,-80"), "Pole\tPole\n");
}

#[test]
fn a_store_serves_any_radius_and_its_bytes_are_pinned() {
    let folder = folder();
    let columns = "--id name --lonlat lon,lat --priority-column pop --descending";
    folder.stdout(&format!("convert towns.csv towns.lcag {columns}"));
    let pinned = concat!(env!("CARGO_MANIFEST_DIR"), "/../graph-io/tests/data/version-4.lcag");
    let bytes = std::fs::read(pinned).unwrap();
    assert_eq!(std::fs::read(folder.path("towns.lcag")).unwrap(), bytes);
    let dropped =
        |radius| folder.stdout(&format!("solve mis towns.lcag --only false --radius {radius}"));
    assert_eq!(dropped("1000km"), "");
    assert_eq!(dropped("11deg"), "Apia\tfalse\n");
    assert_eq!(folder.stdout("query mis towns.lcag --radius 11deg Suva"), "Suva\ttrue\n");

    folder.stdout("convert towns.lcag pairs.tsv --radius 11deg");
    assert!(std::fs::read_to_string(folder.path("pairs.tsv")).unwrap().contains("Apia\tSuva\n"));

    // Any change to any byte is noticed, and none is a crash.
    for at in (0..bytes.len()).step_by(13) {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0xff;
        folder.write("damaged.lcag", damaged);
        let status = |line| folder.run(line).status.code();
        assert_eq!(status("info damaged.lcag --radius 11deg --verify"), Some(2), "byte {at}");
        assert!(
            matches!(status("solve mis damaged.lcag --radius 11deg"), Some(0 | 2)),
            "byte {at}"
        );
    }
}

#[test]
fn a_picture_has_a_dot_for_each_point() {
    let folder = folder();
    folder.stdout("solve mis towns.csv --id name --lonlat lon,lat --radius 11deg --output map.svg");
    let picture = std::fs::read_to_string(folder.path("map.svg")).unwrap();
    assert_eq!(picture.matches("<circle").count(), 4);
    assert!(picture.contains("<title>&lt;Alert&gt; &amp; co: true</title>"));
    assert_eq!(picture.matches(": false").count(), 1);
}

#[test]
fn bad_input_names_its_cause() {
    let folder = folder();
    folder.write("nan.csv", "id,x,y\na,1,2\nb,NaN,3\n");
    folder.write("half.csv", "id,x,y\na,1,2\nb,,3\n");
    folder.write("twice.csv", "id,x,y\na,1,2\na,2,3\n");
    folder.write("changes.tsv", "+\ta\td\n");
    folder.stdout("convert line.csv line.lcag --id id --points x,y");
    for (line, cause) in [
        (
            "solve mis nan.csv --id id --points x,y --radius 1",
            "line 3: a coordinate must be a finite",
        ),
        ("solve mis half.csv --id id --points x,y --radius 1", "line 3: a point has only some"),
        ("solve mis twice.csv --id id --points x,y --radius 1", "several points have the id \"a\""),
        ("solve mis line.csv --points x,y --radius -1", "0 or more"),
        ("solve mis line.csv --points x,y --radius 1km", "plain coordinates have none"),
        ("solve mis line.csv --points x,y", "need --radius"),
        ("solve mis line.csv --points x,x --radius 1", "twice"),
        ("solve mis line.csv --points x,height --radius 1", "height"),
        ("solve mis line.csv --radius 1", "--points or --lonlat"),
        ("solve mis towns.csv --lonlat lon,lat --radius 10", "needs a unit"),
        ("solve mis towns.csv --lonlat lat,lon --radius 10km", "look swapped"),
        ("solve mis towns.csv --lonlat 3,2 --radius 10km", "the columns are swapped"),
        ("solve mis line.lcag", "need --radius"),
        ("solve mis line.lcag --radius 1 --priority-column size", "convert the table again"),
        ("solve mis gen:path:n=3 --radius 1", "is for points"),
        ("solve mis gen:path:n=3 --output path.svg", "only answers about points"),
        ("query mis gen:path:n=3 --window=0,0,1,1", "has no coordinates"),
        ("query mis line.lcag --radius 1 --window=0,0,1", "four numbers"),
        ("query mis line.lcag --radius 1 --window=2,0,1,1", "X0 (2) is above"),
        ("follow mis line.lcag --radius 1 --changes changes.tsv", "cannot be followed"),
        ("convert line.lcag packed.lcag --packed", "cannot be packed"),
    ] {
        let output = folder.run(line);
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(text(&output.stderr).contains(cause), "{line}: {}", text(&output.stderr));
    }
}

#[test]
fn a_chain_along_a_track_spends_the_budget_and_says_why() {
    let track: String = (0..2000).map(|step| format!("{step},0,{step}\n")).collect();
    let folder = Folder::with(&[("track.csv", &format!("x,y,time\n{track}"))]);
    let output = folder.run(
        "query mis track.csv --points x,y --radius 1 --priority-column time --budget 500 \
         --window=1990,0,2000,1",
    );
    assert_eq!(output.status.code(), Some(3));
    assert_eq!(text(&output.stdout), "");
    assert!(text(&output.stderr).contains("do not follow position"));
}

#[cfg(feature = "serve")]
#[test]
fn the_server_gives_windows_at_any_smaller_radius() {
    use serde_json::json;

    use crate::serving::{parsed, serve};

    let folder = folder();
    let served = serve(&folder, &format!("mis {ON_LINE} {BY_SIZE}"));
    let mut client = served.client();
    let mut get = |query: &str| parsed(client.get(&format!("/window?{query}")).unwrap());
    let row = |label, x: f64, answer| json!({"vertex": label, "answer": answer, "x": x, "y": 0.0});
    assert_eq!(get("box=0,0,4,1"), (200, json!([row("a", 0.0, false), row("b", 3.0, true)])));
    assert_eq!(get("box=0,0,4,1&only=true"), (200, json!([row("b", 3.0, true)])));
    assert_eq!(get("box=0,0,1,1&radius=2"), (200, json!([row("a", 0.0, true)])));
    assert_eq!(get("box=50,0,60,1"), (200, json!([])));
    for query in ["box=0,0,4,1&radius=3.5", "box=0,0,4,1&radius=1km", "box=0,0,4", "only=true"] {
        assert_eq!(get(query).0, 400, "{query}");
    }

    let crowd = "0,0\n".repeat(100_001);
    folder.write("crowd.csv", format!("x,y\n{crowd}"));
    let served = serve(&folder, "mis crowd.csv --points x,y --radius 1");
    let (status, refusal) = parsed(served.client().get("/window?box=0,0,1,1").unwrap());
    assert_eq!(status, 413);
    assert!(refusal["message"].as_str().unwrap().contains("more than 100000 points"));
}
