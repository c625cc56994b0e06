//! Draws a graph as inline SVG. layout-rs places it; the page's style sheet colours it.

use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::gv::{DotParser, GraphBuilder};
use layout::std_shapes::shapes::ShapeKind;

use super::html::{each, escape};

/// A larger graph takes long to place and cannot be read.
pub const NODE_LIMIT: usize = 150;

/// The size of a character in the style sheet's font for graphs.
const CHARACTER_WIDTH: f64 = 7.3;
const LINE_HEIGHT: f64 = 16.0;

/// A list of facts is broken after this many characters.
const FACTS_WIDTH: usize = 44;
const MARGIN: f64 = 12.0;

/// Defined once in a page, for all of its graphs.
pub const ARROWHEAD: &str = "<svg class=definitions aria-hidden=true><marker id=arrowhead markerWidth=8 markerHeight=6 \
                             refX=8 refY=3 orient=auto-start-reverse><path d=\"M0 0L8 3L0 6z\"/></marker></svg>";

/// None if the graph is over the limit.
pub fn draw(dot: &str) -> Option<String> {
    let mut builder = GraphBuilder::new();
    builder.visit_graph(&DotParser::new(dot).process().expect("the analyses write valid dot"));
    let mut graph = builder.get();
    if !(1..=NODE_LIMIT).contains(&graph.num_nodes()) {
        return None;
    }
    for node in graph.iter_nodes() {
        let element = graph.element_mut(node);
        if let ShapeKind::Box(label) | ShapeKind::Circle(label) | ShapeKind::DoubleCircle(label) = element.shape.clone()
        {
            let label = wrapped(&label);
            element.pos = Position::new(Point::zero(), box_size(&label), Point::zero(), Point::splat(2.0 * MARGIN));
            element.shape = ShapeKind::Box(label);
        }
    }
    let mut canvas = Canvas {
        arrows: String::new(),
        markup: String::new(),
        low: Point::splat(f64::MAX),
        high: Point::splat(f64::MIN),
    };
    graph.do_it(false, false, false, &mut canvas);
    let (Point { x, y }, size) = (canvas.low, canvas.high.sub(canvas.low));
    let (width, height) = (size.x, size.y);
    Some(format!(
        "<svg class=graph width={width:.0} viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\">{}{}</svg>",
        canvas.arrows, canvas.markup
    ))
}

/// Breaks a long list of facts into lines.
fn wrapped(label: &str) -> String {
    let Some((facts, code)) = label.split_once('\n') else { return label.into() };
    let mut lines = vec![String::new()];
    for fact in facts.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if line.is_empty() || line.len() + fact.len() <= FACTS_WIDTH => line.push_str(fact),
            _ => lines.push(fact.into()),
        }
    }
    format!("{}\n{code}", lines.join("\n"))
}

fn box_size(label: &str) -> Point {
    let columns = label.lines().map(|line| line.chars().count()).max().unwrap_or(1);
    Point::new(
        columns as f64 * CHARACTER_WIDTH + 2.0 * MARGIN,
        label.lines().count().max(1) as f64 * LINE_HEIGHT + MARGIN,
    )
}

struct Canvas {
    /// Kept apart, to pass behind the boxes.
    arrows: String,
    markup: String,
    /// The corners of all that is drawn.
    low: Point,
    high: Point,
}

impl Canvas {
    fn cover(&mut self, Point { x, y }: Point) {
        self.low = Point::new(self.low.x.min(x - MARGIN), self.low.y.min(y - MARGIN));
        self.high = Point::new(self.high.x.max(x + MARGIN), self.high.y.max(y + MARGIN));
    }
}

fn coordinates(point: Point) -> String {
    format!("{:.0} {:.0}", point.x, point.y)
}

impl RenderBackend for Canvas {
    fn draw_rect(&mut self, corner: Point, size: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {
        self.cover(corner);
        self.cover(corner.add(size));
        self.markup +=
            &format!("<rect x={:.0} y={:.0} width={:.0} height={:.0} rx=\"6\"/>", corner.x, corner.y, size.x, size.y);
    }

    fn draw_line(&mut self, start: Point, stop: Point, _: &StyleAttr, _: Option<String>) {
        self.markup += &format!("<path d=\"M{}L{}\"/>", coordinates(start), coordinates(stop));
    }

    fn draw_circle(&mut self, centre: Point, size: Point, look: &StyleAttr, _: Option<String>) {
        self.draw_rect(centre.sub(size.scale(0.5)), size, look, None, None);
    }

    /// The last line of a label is the code, and any before it are facts.
    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let count = text.lines().count();
        self.cover(centre);
        self.markup += &each(text.lines().enumerate(), |(index, line)| {
            let y = centre.y + (index as f64 - (count - 1) as f64 / 2.0) * LINE_HEIGHT;
            let class = if index + 1 == count { "code" } else { "fact" };
            format!("<text class={class} x={:.0} y={y:.0}>{}</text>", centre.x, escape(line))
        });
    }

    /// Each pair is a control point and a point on the curve, but the first has them the other way round.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        look: &StyleAttr,
        _: Option<String>,
        text: &str,
    ) {
        path.iter().flat_map(|(first, second)| [*first, *second]).for_each(|point| self.cover(point));
        let pair = |(first, second): &(Point, Point)| format!("{} {}", coordinates(*first), coordinates(*second));
        let [(start, control), second, rest @ ..] = path else { return };
        let curve = format!("M{}C{} {}", coordinates(*start), coordinates(*control), pair(second));
        let markers =
            each([("start", heads.0), ("end", heads.1)].iter().filter(|(_, is_there)| *is_there), |(end, _)| {
                format!(" marker-{end}=\"url(#arrowhead)\"")
            });
        self.arrows += &format!("<path d=\"{curve}{}\"{markers}/>", each(rest, |next| format!("S{}", pair(next))));
        self.draw_text(start.add(second.1).scale(0.5), text, look);
    }

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
