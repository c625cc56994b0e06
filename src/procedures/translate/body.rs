//! Translates the body of one procedure.
//!
//! A test or loop that can only go on to the code after it becomes `let (changed) = ... in`. Any
//! other label becomes a local function, as does each loop, and jumps become tail calls. Such a
//! function takes the variables that are live there and may have changed since it was defined.

use super::Text;
use super::names::{Globals, Scope, comment};
use super::signature::{Signature, locals_first, tail_arguments, tuple};
use crate::collections::{Map, Set};
use crate::fixpoint::Bits;
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::Supergraph;
use crate::procedures::graph::{Action, Call, EXIT, Point, ProcId, Procedure};
use crate::procedures::structure::{Shape, arrange};
use crate::source::Span;

/// The part of a block from one label to the next.
struct Segment<'s> {
    label: Option<Point>,
    statements: Vec<Point>,
    /// A jump, a test or a loop.
    last: &'s Shape,
}

/// Segments of which each can only go on to the next, which nothing else leads to.
type Chain<'s> = Vec<Segment<'s>>;

pub struct Translator<'a> {
    graph: &'a Supergraph<'a>,
    procedure: &'a Procedure,
    signatures: &'a [Signature],
    id: ProcId,
    scope: Scope<'a>,
    /// The expression that a jump to each point in scope becomes.
    jumps: Map<Point, String>,
    text: &'a mut Text,
}

impl<'a> Translator<'a> {
    pub fn new(
        graph: &'a Supergraph,
        signatures: &'a [Signature],
        globals: &'a Globals,
        id: ProcId,
        text: &'a mut Text,
    ) -> Self {
        let procedure = &graph.program[id];
        Translator {
            graph,
            procedure,
            signatures,
            id,
            scope: Scope::of(procedure, globals),
            jumps: Map::default(),
            text,
        }
    }

    pub fn procedure(mut self, keyword: &str) {
        let (procedure, signature) = (self.procedure, self.signature());
        self.text.push("", Span::NONE);
        if !procedure.comments.is_empty() {
            self.text.push(&comment(&procedure.comments), Span::NONE);
        }
        let compared = self.compared_variables();
        let param = |&var: &Var| {
            if compared.contains(var.0) { format!("({} : int)", self.scope.var(var)) } else { self.scope.var(var) }
        };
        let params = signature.arguments(signature.inputs.iter().map(param).collect());
        self.text.push(&format!("{keyword} {} {params} =", self.scope.globals.procedure(self.id)), procedure.span);
        for unset in signature.live[procedure.entry].without(&signature.inputs.iter().copied().collect()).iter() {
            self.text.push(&format!("let {} = 0 in", self.scope.var(Var(unset))), procedure.span);
        }
        self.jumps.insert(EXIT, tuple(self.scope.vars(&signature.outputs)));
        self.block(&arrange(procedure, &signature.outline));
    }

    /// Nothing else need tell OCaml that these are integers, and its polymorphic comparison is slow.
    fn compared_variables(&self) -> Bits {
        let parts = self.procedure.actions().flat_map(Action::exprs).flat_map(Expr::parts);
        let pairs = parts.filter_map(|part| match part {
            Expr::Binary(op, left, right) if op.is_comparison() => Some([left.as_var()?, right.as_var()?]),
            _ => None,
        });
        pairs.flatten().collect()
    }

    fn signature(&self) -> &'a Signature {
        &self.signatures[self.id]
    }

    fn line(&mut self, point: Point, line: &str) {
        self.text.push(line, self.procedure[point].span);
    }

    fn block(&mut self, block: &[Shape]) {
        let mut chains: Vec<Chain> = Vec::new();
        for segment in segments(block) {
            match chains.last_mut() {
                Some(chain) if chain.last().is_some_and(|previous| self.leads_only_to(previous, &segment)) => {
                    chain.push(segment)
                }
                _ => chains.push(vec![segment]),
            }
        }
        self.chain(&chains[0], &chains[1..]);
    }

    fn leads_only_to(&self, segment: &Segment, next: &Segment) -> bool {
        let (jumps, outline) = (jumps_out_of(segment.last), &self.signature().outline);
        next.label
            .is_some_and(|label| jumps.iter().all(|&target| target == label) && jumps.len() == outline.ways_in(label))
    }

    /// `later` holds the chains of the same block that are yet to be defined.
    fn chain(&mut self, chain: &[Segment], later: &[Chain]) {
        for (index, segment) in chain.iter().enumerate() {
            if let (None, [statements @ .., last], Shape::Jump(EXIT)) =
                (later.first(), &segment.statements[..], segment.last)
                && let Some(call) = self.as_tail_call(*last)
            {
                statements.iter().for_each(|&point| self.statement(point));
                let call = self.call(*last, call);
                return self.line(*last, &call);
            }
            self.statements(segment);
            match chain.get(index + 1).and_then(|next| next.label) {
                Some(label) => self.as_value(segment.last, label),
                None => {
                    self.define_labels(segment.last, later);
                    self.shape(segment.last);
                }
            }
        }
    }

    fn statements(&mut self, segment: &Segment) {
        let is_assignment = |point: &&Point| matches!(self.procedure[**point].action, Action::Assign(..));
        let handed_on = segment.statements.iter().rev().take_while(is_assignment).count();
        segment.statements.iter().for_each(|&point| self.statement(point));
        if !matches!(segment.last, Shape::If(..)) {
            self.text.foldable.extend(self.text.origins.len() - handed_on..self.text.origins.len());
        }
    }

    fn as_value(&mut self, shape: &Shape, label: Point) {
        let changed = tuple(self.changed_and_live(label, &self.assigned_by(shape)));
        self.line(label, &format!("let {changed} = ("));
        self.jumps.insert(label, changed);
        self.shape(shape);
        self.line(label, ") in");
    }

    /// Defines a function for each of `chains`, which `start` leads to.
    fn define_labels(&mut self, start: &Shape, chains: &[Chain]) {
        if chains.is_empty() {
            return;
        }
        let labels: Vec<Point> = chains.iter().filter_map(|chain| chain[0].label).collect();
        let (mut passed, mut is_cyclic, mut assigned) = (Set::default(), false, vec![self.assigned_by(start)]);
        for (chain, &label) in chains.iter().zip(&labels) {
            passed.insert(label);
            is_cyclic |=
                chain.iter().flat_map(|segment| jumps_out_of(segment.last)).any(|target| passed.contains(&target));
            let by_statements = chain.iter().map(|segment| self.graph.assigned_in(self.id, &segment.statements));
            let by_shapes = chain.iter().map(|segment| self.assigned_by(segment.last));
            assigned.push(Bits::union_of(by_statements.chain(by_shapes).chain(assigned.last().cloned())));
        }
        for (index, &label) in labels.iter().enumerate() {
            self.declare(label, "next", &assigned[if is_cyclic { labels.len() } else { index }]);
        }
        for (index, (chain, &label)) in chains.iter().zip(&labels).rev().enumerate() {
            let keyword = match index {
                0 if is_cyclic => "let rec",
                0 => "let",
                _ if is_cyclic => "and",
                _ => "in let",
            };
            self.line(label, &format!("{keyword} {} =", self.jumps[&label]));
            self.chain(chain, &[]);
        }
        self.line(labels[0], "in");
    }

    /// Names the function for `point`. Parameters and arguments are the same words, so one text serves for both.
    /// Gives what a jump to `point` became until now.
    fn declare(&mut self, point: Point, default_name: &str, assigned: &Bits) -> Option<String> {
        let name = self.scope.fresh(self.procedure[point].label.as_deref().unwrap_or(default_name));
        let call = format!("{name} {}", tail_arguments(self.changed_and_live(point, assigned)));
        self.jumps.insert(point, call)
    }

    fn changed_and_live(&self, point: Point, assigned: &Bits) -> Vec<String> {
        self.scope.vars(&locals_first(&self.signature().live[point].intersection(assigned)))
    }

    fn assigned_by(&self, shape: &Shape) -> Bits {
        let mut statements = Vec::new();
        shape.walk(&mut |inner| statements.extend(if let Shape::Do(point) = inner { Some(*point) } else { None }));
        self.graph.assigned_in(self.id, &statements)
    }

    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Jump(target) => self.line(*target, &self.jumps[target].clone()),
            Shape::If(point, yes, no) => {
                self.line(
                    *point,
                    &format!("if {} then (", self.scope.condition(&self.procedure[*point].condition(), 0)),
                );
                self.block(yes);
                self.line(*point, ") else (");
                self.block(no);
                self.line(*point, ")");
            }
            Shape::Loop(head, body) => {
                let outline = &self.signature().outline;
                let repeated = outline.loop_headed_by(*head).map_or(&[][..], |id| &outline.loops[id].body);
                let from_outside = self.declare(*head, "loop", &self.graph.assigned_in(self.id, repeated));
                self.line(*head, &format!("let rec {} =", self.jumps[head]));
                self.block(body);
                self.line(*head, &format!("in {}", self.jumps[head]));
                self.jumps.extend(from_outside.map(|jump| (*head, jump)));
            }
            Shape::Do(_) | Shape::Label(_) => unreachable!("a segment ends in a transfer of control"),
        }
    }

    fn statement(&mut self, point: Point) {
        let scope = &self.scope;
        let line = match &self.procedure[point].action {
            Action::Skip | Action::Test(_) => return,
            Action::Assign(var, value) => format!("let {} = {} in", scope.var(*var), scope.value(value)),
            Action::Read(var) => format!("let {} = read () in", scope.var(*var)),
            Action::New(var, size) => format!("let {} = new_block {} in", scope.var(*var), scope.value(size)),
            Action::Store(cell, value) => {
                format!("{} {};", scope.access(cell, "store", "set_cell"), scope.value(value))
            }
            Action::Print(value) => format!("print {};", scope.value(value)),
            Action::Call(call) => {
                let received = self.signatures[call.callee].received(call).into_iter();
                let pattern = tuple(received.map(|var| var.map_or("_".into(), |var| scope.var(var))).collect());
                format!("let {pattern} = {} in", self.call(point, call))
            }
        };
        self.line(point, &line);
    }

    /// The call at `point`, if its results are exactly this procedure's.
    fn as_tail_call(&self, point: Point) -> Option<&'a Call> {
        let call = self.procedure[point].action.as_call()?;
        let own = self.signature().outputs.iter().copied().map(Some);
        self.signatures[call.callee].received(call).into_iter().eq(own).then_some(call)
    }

    /// Emits the arguments that are only evaluated, and gives the call itself.
    fn call(&mut self, point: Point, call: &Call) -> String {
        let callee = &self.signatures[call.callee];
        for arg in callee.only_evaluated(call) {
            self.line(point, &format!("let _ = {} in", self.scope.value(&arg)));
        }
        let args = callee.arguments(callee.passed(call).iter().map(|arg| self.scope.value(arg)).collect());
        format!("{} {args}", self.scope.globals.procedure(call.callee))
    }
}

fn segments(block: &[Shape]) -> Vec<Segment<'_>> {
    let (mut segments, mut label, mut statements) = (Vec::new(), None, Vec::new());
    for shape in block {
        match shape {
            Shape::Label(point) => label = Some(*point),
            Shape::Do(point) => statements.push(*point),
            last => segments.push(Segment { label, statements: std::mem::take(&mut statements), last }),
        }
    }
    segments
}

/// The targets of the jumps that leave the shape, with repeats.
fn jumps_out_of(shape: &Shape) -> Vec<Point> {
    let (mut targets, mut inside) = (Vec::new(), Set::default());
    shape.walk(&mut |inner| match inner {
        Shape::Jump(target) => targets.push(*target),
        Shape::Label(point) | Shape::Loop(point, _) => _ = inside.insert(*point),
        Shape::Do(_) | Shape::If(..) => {}
    });
    targets.retain(|target| !inside.contains(target));
    targets
}
