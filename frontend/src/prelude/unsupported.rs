//! The names of Genie's prelude that a68llvm leaves out, so that using one gets a diagnostic that says so.

/// What a tag or bold word, written without spaces, belongs to if it is one that is left out.
/// The answer completes "… belongs to Genie's …".
pub fn unsupported(name: &str) -> Option<&'static str> {
    let fits = |pattern: &str| match pattern.strip_suffix('*') {
        Some(start) => name.len() > start.len() && name.starts_with(start),
        None => name == pattern,
    };
    // As in `r qnorm`: a density, a probability, a quantile or a random number.
    let distribution = name.strip_prefix('r').and_then(|rest| rest.strip_prefix(['d', 'p', 'q', 'r']));
    if distribution.is_some_and(|name| DISTRIBUTIONS.split_whitespace().any(|known| known == name)) {
        return Some("R mathlib binding");
    }
    LEFT_OUT.iter().find(|(_, patterns)| patterns.split_whitespace().any(fits)).map(|entry| entry.0)
}

const DISTRIBUTIONS: &str = "beta binom cauchy chisq exp f gamma geom hyper lnorm logis nbeta nbinom nchisq nf \
    norm nt pois signrank t tukey unif weibull wilcox";

/// A final `*` stands for the rest of a name.
const LEFT_OUT: &[(&str, &str)] = &[
    ("interpreter", "evaluate blocks garbagerefused ongcevent"),
    ("debugger", "monitor debug break backtrace sigsegv"),
    ("curses binding", "curses*"),
    (
        "plotting binding",
        "standdrawchannel makedevice drawdevice drawaspect drawclear drawerase drawflush drawshow drawfillstyle drawlinestyle \
         drawlinewidth drawgetcolourname drawgetcolorname drawcolo* drawbackground* drawcircle drawball \
         drawstar drawpoint drawline drawmove drawrect drawtext drawtextangle drawfont*",
    ),
    ("sound binding", "SOUND RESOLUTION CHANNELS RATE SAMPLES newsound getsound setsound"),
    ("PostgreSQL binding", "pq*"),
    ("network binding", "httpcontent httpscontent httptimeout httpstimeout tcprequest"),
    (
        "GSL binding",
        "mksa* cgs* numavogadro numfinestructure numyotta numzetta numexa numpeta numtera numgiga nummega \
         numkilo nummilli nummicro numnano numpico numfemto numatto numzepto numyocto \
         DET INV PINV T TRACE NORM DYAD vectorecho matrixecho complvectorecho complmatrixecho \
         ludecomp ludet luinv lusolve complexlu* svdecomp svddecomp svdsolve qrdecomp qrsolve qrlssolve \
         choleskydecomp choleskysolve fftforward fftbackward fftinverse fftcomplex* primefactors laplace \
         airy* bessel* elliptic* legendre* debye* expint* fermidirac* gegenpoly* hermite* laguerre* \
         lambertw* synchrotron* dawson clausen dilog doublefact lndoublefact gammainv gammastar gammaincp \
         gammaincq hzeta zetaint zetam1",
    ),
];

#[cfg(test)]
mod tests {
    use super::unsupported;

    #[test]
    fn names_are_known_whole_or_by_their_start() {
        assert_eq!(unsupported("evaluate"), Some("interpreter"));
        assert_eq!(unsupported("mksaspeedoflight"), Some("GSL binding"));
        assert_eq!(unsupported("rqtukey"), Some("R mathlib binding"));
        assert_eq!(unsupported("evaluated"), None);
        assert_eq!(unsupported("pq"), None);
    }
}
