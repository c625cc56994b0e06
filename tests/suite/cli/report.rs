//! The page of `fopt report`, as headless Chromium shows it.

use serde_json::Value;

use super::{COUNTDOWN, PIPELINE};
use crate::support::{Folder, optimize};

const PROBE: &str = include_str!("probe.js");
const BROWSER_FLAGS: &str = "--headless --no-sandbox --disable-gpu --disable-background-networking --no-first-run \
                             --user-data-dir=profile --window-size=1280,900 --dump-dom";

fn report(name: &str, text: &str, flags: &[&str]) -> String {
    let folder = Folder::with(name, text);
    assert_eq!(folder.fopt(&[&["report", name, "-o", "report.html"], flags].concat()).success(), "");
    folder.read("report.html")
}

/// What the probe sees. The page forbids all scripts, so that must be lifted first.
fn browse(page: &str, flags: &[&str]) -> Value {
    assert!(page.contains("default-src 'none'"));
    let page = page.replacen("default-src 'none'", "default-src 'unsafe-inline'", 1);
    let folder = Folder::with("report.html", format!("{page}<script>{PROBE}</script>"));
    let address = format!("file://{}", folder.path("report.html").display());
    let arguments: Vec<&str> = BROWSER_FLAGS.split(' ').chain(flags.iter().copied()).chain([&*address]).collect();
    let dom = folder.run("chromium", &arguments, "").success();
    let seen = dom.split_once("<body>").and_then(|(_, rest)| rest.split_once("</body>")).expect(&dom).0;
    let seen: Value = serde_json::from_str(&html_escape::decode_html_entities(seen)).expect(seen);
    assert_eq!((&seen["brokenLinks"], &seen["foreign"], &seen["overflows"]), (&0.into(), &0.into(), &false.into()));
    seen
}

#[test]
fn the_page_shows_the_work_and_the_users_text_stays_text() {
    let text =
        format!("(* <img src=x> &amp; *)\n{PIPELINE}let () = print_string \"</script><script>alert(1)</script>\"\n");
    let seen = browse(&report("main.ml", &text, &[]), &[]);
    assert_eq!(seen["input"], text);
    assert_eq!(seen["result"], optimize(&text, &[]));
    for count in ["keywords", "changes", "remarkLinks"] {
        assert!(seen[count].as_u64() > Some(0), "{count}");
    }
    let steps = seen["steps"].as_array().unwrap();
    assert!(steps.iter().any(|step| step["name"] == "deforest"));
    for step in steps {
        let [panel] = &step["panels"].as_array().unwrap()[..] else { panic!("not one panel is shown: {step}") };
        assert!(panel.as_str().unwrap().starts_with(step["name"].as_str().unwrap()));
    }
    let bars = seen["bars"].as_array().unwrap();
    assert_eq!(bars.len(), steps.len() + 1);
    assert!(bars[steps.len()].as_f64() < bars[0].as_f64());
    assert!(seen["facts"].as_str().unwrap().contains("total"));
}

#[test]
fn procedures_get_flow_graphs_with_facts_in_light_and_dark() {
    let page = report("main.imp", COUNTDOWN, &[]);
    let [light, dark] =
        [1, 0].map(|scheme| browse(&page, &[&format!("--blink-settings=preferredColorScheme={scheme}")]));
    assert_ne!(light["background"], dark["background"]);
    assert_eq!(light["input"], COUNTDOWN);
    assert!(light["keywords"].as_u64() > Some(0));
    assert!(light["graphNodes"].as_u64() >= Some(4));
    assert!(light["facts"].as_str().unwrap().contains("N=[1,3]"));
}

#[test]
fn a_program_that_cannot_be_measured_still_gets_a_page() {
    for (text, flags, reason) in [
        ("let o = object end", &[][..], "line 1"),
        ("let () = while true do () done", &["--fuel=1000"], "out of fuel"),
        ("let () = print_int (read_int ())", &[], "--input"),
    ] {
        let page = report("main.ml", text, flags);
        assert!(page.lines().any(|line| line.contains("Not measured") && line.contains(reason)), "{text}");
    }
}
