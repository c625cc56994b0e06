//! Runs one analysis for the user, and spells its facts.

use super::copies::Copies;
use super::environment::{Environment, variables};
use super::expressions::Expressions;
use super::flow_insensitive::{Constraints, Targets};
use super::live::Liveness;
use super::numeric::{Number, Numeric};
use super::points_to::{PointsTo, Shapes, allocations};
use super::reaching::Reaching;
use crate::fixpoint::Bits;
use crate::procedures::expr::{Var, all_globals, all_locals};
use crate::procedures::findings::{Annotated, Content, List, braces};
use crate::procedures::framework::{
    Direction, Distributive, Effect, Effort, Facts, Key, Options, Site, SolvedContext, Supergraph, solve, solve_sets,
};
use crate::procedures::graph::ProcId;
use crate::source::{Source, Span};

pub struct Request<'a> {
    pub graph: &'a Supergraph<'a>,
    pub source: &'a Source,
    pub options: Options,
}

/// Puts a fact of one procedure into words.
type Spell<'a, F> = &'a dyn Fn(ProcId, &F) -> List;

impl Request<'_> {
    pub fn variables(&self, analysis: &Liveness) -> Content {
        self.sets(analysis, &|id, number| self.name(id, Var(number)).into())
    }

    pub fn expressions(&self, direction: Direction) -> Content {
        let analysis = Expressions::as_written(self.graph, direction);
        let spelling = |id| self.graph.program.spelling(id);
        self.sets(&analysis, &|id, number| {
            spelling(id).expr(&analysis.universe.member(id, number).expr).replace(' ', "")
        })
    }

    pub fn definitions(&self) -> Content {
        let analysis = Reaching::new(self.graph);
        self.sets(&analysis, &|id, number| {
            let made = analysis.definitions.member(id, number);
            let procedure = &self.graph.program[made.id];
            format!(
                "{}@{}",
                self.name(id, made.var),
                self.line(made.point.map_or(procedure.span, |point| procedure[point].span))
            )
        })
    }

    pub fn copies(&self) -> Content {
        let analysis = Copies::new(self.graph);
        self.sets(&analysis, &|id, number| {
            let pair = analysis.pairs.member(id, number);
            format!("{}={}", self.name(id, pair.holder), self.name(id, pair.source))
        })
    }

    pub fn numbers<N: Number>(&self) -> Content {
        let facts = solve(self.graph, &Numeric::<N>::new(self.graph), self.options);
        let spell = |id, known: &Environment<N>| {
            let fact = |var| Some(format!("{}={}", self.name(id, var), known.get(var).describe()?));
            List::sorted(variables(self.graph.program, id).filter_map(fact).collect())
        };
        Content::Facts(self.annotate(&facts, &spell), facts.effort)
    }

    pub fn pointers(&self) -> Content {
        let analysis = PointsTo::new(self.graph);
        let facts = solve(self.graph, &analysis, self.options);
        Content::Facts(
            self.annotate(&facts, &|id, shapes| self.arrows(id, shapes, &analysis.allocations)),
            facts.effort,
        )
    }

    pub fn pointers_everywhere(&self, solve: impl Fn(&Constraints) -> Targets) -> Content {
        let (program, constraints, made) = (self.graph.program, Constraints::of(self.graph), allocations(self.graph));
        let targets = solve(&constraints);
        let annotated = program.ids().map(|id| {
            let arrows = self.arrows(id, &constraints.seen_from(program, id, &targets), &made);
            let is_reached = |point| self.graph.calls.is_used[id] && self.graph.outlines[id].position(point).is_some();
            let facts = program[id].points().map(|point| is_reached(point).then(|| arrows.clone())).collect();
            Annotated { facts, ..Annotated::default() }
        });
        Content::Facts(annotated.collect(), Effort { contexts: 1, evaluations: targets.evaluations })
    }

    fn name(&self, id: ProcId, var: Var) -> &str {
        self.graph.program.spelling(id).var(var)
    }

    fn line(&self, span: Span) -> u32 {
        self.source.line_column(span.start).0
    }

    fn arrows(&self, id: ProcId, shapes: &Shapes, made: &[Site]) -> List {
        let block = |allocation: usize| format!("new@{}", self.line(self.graph.node(made[allocation]).span));
        let from_vars = variables(self.graph.program, id).map(|var| (self.name(id, var).into(), shapes.vars.get(var)));
        let holders = (0..made.len()).filter(|&allocation| !shapes.cells.get(allocation).is_empty());
        let from_cells = holders.map(|allocation| (block(allocation), shapes.cells.get(allocation)));
        let arrows = from_vars.chain(from_cells).flat_map(|(from, targets): (String, &Bits)| {
            targets.iter().map(move |target| format!("{from}->{}", block(target as usize)))
        });
        List::sorted(arrows.collect())
    }

    fn sets(&self, analysis: &dyn Distributive, member: &dyn Fn(ProcId, u32) -> String) -> Content {
        let solved = solve_sets(self.graph, analysis, self.options);
        let lexicon =
            |id, scope: Bits| Lexicon::new(&analysis.members(id).intersection(&scope), |number| member(id, number));
        let globals = lexicon(self.graph.program.main, all_globals());
        let locals: Vec<Lexicon> = self.graph.program.ids().map(|id| lexicon(id, all_locals())).collect();
        let spell = |id: ProcId, set: &Bits| List::in_order(locals[id].words(set).chain(globals.words(set)).collect());
        let mut annotated = self.annotate(&solved.facts, &spell);
        for (id, procedure) in annotated.iter_mut().enumerate() {
            if let Some(summary) = solved.summary(id, &analysis.members(id)) {
                (procedure.summary, procedure.contexts) =
                    (Some(describe_summary(&summary, &|set| spell(id, set), &|number| member(id, number))), Vec::new());
            }
        }
        Content::Facts(annotated, solved.facts.effort)
    }

    fn annotate<F>(&self, facts: &Facts<F>, spell: Spell<F>) -> Vec<Annotated> {
        let program = self.graph.program;
        let annotated = program.ids().map(|id| {
            let spelled = |point| facts.at(Site { id, point }).map(|fact| spell(id, fact));
            Annotated { facts: program[id].points().map(spelled).collect(), ..Annotated::default() }
        });
        let mut annotated: Vec<Annotated> = annotated.collect();
        for context in &facts.contexts {
            annotated[context.id].contexts.push(self.describe_context(context, spell));
        }
        annotated
    }

    fn describe_context<F>(&self, context: &SolvedContext<F>, spell: Spell<F>) -> String {
        let site =
            |site: &Site| format!("{}:{}", self.graph.program[site.id].name, self.line(self.graph.node(*site).span));
        let which = match &context.key {
            Key::Entry(_) => String::new(),
            Key::CallString(sites) => format!("[{}] ", sites.iter().rev().map(site).collect::<Vec<_>>().join(" ")),
            Key::Merged(Some(from)) => format!("(further calls from {}, merged) ", site(from)),
            Key::Merged(None) => "(further calls, merged) ".into(),
        };
        let [entry, exit] = [&context.at_entry, &context.at_exit]
            .map(|fact| braces(fact.as_ref().map(|fact| spell(context.id, fact)).as_ref()));
        format!("{which}entry {entry}, exit {exit}")
    }
}

fn describe_summary(summary: &Effect, spell: &dyn Fn(&Bits) -> List, member: &dyn Fn(u32) -> String) -> String {
    let list = |set: &Bits| braces(Some(&spell(set)));
    let flows = summary.flows.chunk_by(|one, other| one.0 == other.0).map(|flows| {
        format!(", {} from {}", member(flows[0].0), list(&flows.iter().map(|&(_, source)| source).collect()))
    });
    format!("gen {}, kill {}{}", list(&summary.generate), list(&summary.kill), flows.collect::<String>())
}

/// The words for a range of members, spelled and sorted once for all the sets that hold them.
struct Lexicon {
    members: Bits,
    sorted: Vec<String>,
    /// The place of each member's word, from the first member on.
    places: Vec<usize>,
}

impl Lexicon {
    fn new(members: &Bits, word: impl Fn(u32) -> String) -> Lexicon {
        let mut words: Vec<(String, usize)> = members.iter().map(word).zip(0..).collect();
        words.sort_unstable();
        let mut places = vec![0; words.len()];
        words.iter().enumerate().for_each(|(place, &(_, member))| places[member] = place);
        Lexicon { members: members.clone(), sorted: words.into_iter().map(|(word, _)| word).collect(), places }
    }

    fn words(&self, set: &Bits) -> impl Iterator<Item = &str> {
        let first = self.members.iter().next().unwrap_or(0);
        let mut places: Vec<usize> =
            set.intersection(&self.members).iter().map(|member| self.places[(member - first) as usize]).collect();
        places.sort_unstable();
        places.into_iter().map(|place| self.sorted[place].as_str())
    }
}
