//! The target machine: its CPU, LLVM's pass pipeline, and the writing of code.

use crate::{Emit, Error, Options, Output};
use inkwell::OptimizationLevel;
use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::llvm_sys::support::LLVMParseCommandLineOptions;
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::targets::{CodeModel, FileType, InitializationConfig, RelocMode, Target, TargetMachine};
use std::sync::Once;

pub struct Machine {
    target: TargetMachine,
    pub level: u8,
    /// What each function says of the CPU, as attributes in IR text.
    pub attributes: String,
}

/// The x86-64 CPUs that LLVM 19 knows. Given any other name, it ends the process.
const CPUS: &str = "x86-64 x86-64-v2 x86-64-v3 x86-64-v4 nocona core2 penryn bonnell atom silvermont slm \
    goldmont goldmont-plus tremont nehalem corei7 westmere sandybridge corei7-avx ivybridge core-avx-i haswell \
    core-avx2 broadwell skylake skylake-avx512 skx cascadelake cooperlake cannonlake icelake-client rocketlake \
    icelake-server tigerlake sapphirerapids alderlake raptorlake meteorlake arrowlake arrowlake-s lunarlake \
    gracemont pantherlake sierraforest grandridge graniterapids graniterapids-d emeraldrapids clearwaterforest \
    knl knm k8 athlon64 athlon-fx opteron k8-sse3 athlon64-sse3 opteron-sse3 amdfam10 barcelona btver1 btver2 \
    bdver1 bdver2 bdver3 bdver4 znver1 znver2 znver3 znver4 znver5";

/// What `native` means on this machine.
pub fn host_cpu() -> String {
    let (name, features) = host();
    format!("{name} {features}")
}

fn host() -> (String, String) {
    let features = TargetMachine::get_host_cpu_features().to_string();
    // LLVM lists them in the order of a hash table, and builds must be reproducible.
    let mut features: Vec<&str> = features.split(',').collect();
    features.sort_unstable();
    (TargetMachine::get_host_cpu_name().to_string(), features.join(","))
}

/// Asks more gain of vectors in straight code. Loading two words of a descriptor or a routine at once saves little,
/// and stalls if they have just been stored one by one.
/// Also starts each innermost loop on a cache line: checks keep it from being unrolled, so straddling two costs much.
/// And keeps a routine with much storage on the stack out of its callers, which may be recursive.
fn tune() {
    static TUNED: Once = Once::new();
    let words = [
        c"a68llvm".as_ptr(),
        c"-slp-threshold=4".as_ptr(),
        c"-inline-max-stacksize=4096".as_ptr(),
        c"-x86-experimental-pref-innermost-loop-alignment=6".as_ptr(),
    ];
    // SAFETY: the words are constants that end in NUL, and no thread gets on to LLVM's passes until this is done.
    TUNED.call_once(|| unsafe {
        LLVMParseCommandLineOptions(words.len() as i32, words.as_ptr(), c"".as_ptr())
    });
}

impl Machine {
    pub fn new(options: &Options) -> Emit<Self> {
        let (cpu, features) = match options.cpu.as_deref() {
            None => ("x86-64".to_string(), String::new()),
            Some("native") => host(),
            Some(name) if CPUS.split(' ').any(|known| known == name) => (name.to_string(), String::new()),
            Some(name) => return Err(Error::UnknownCpu(name.into())),
        };
        Target::initialize_native(&InitializationConfig::default()).map_err(Error::Llvm)?;
        tune();
        let triple = TargetMachine::get_default_triple();
        let effort = match options.level {
            0 => OptimizationLevel::None,
            1 => OptimizationLevel::Less,
            2 => OptimizationLevel::Default,
            _ => OptimizationLevel::Aggressive,
        };
        let target = Target::from_triple(&triple)?
            .create_target_machine(&triple, &cpu, &features, effort, RelocMode::PIC, CodeModel::Default)
            .ok_or(Error::UnknownCpu(cpu.clone()))?;
        let tuning = if cpu.starts_with("x86-64") { "generic" } else { &cpu };
        let attributes = format!(r#""target-cpu"="{cpu}" "tune-cpu"="{tuning}""#);
        Ok(Self { target, level: options.level.min(3), attributes })
    }

    /// A module for this machine, from IR text.
    pub fn parse<'ctx>(&self, context: &'ctx Context, text: &str) -> Emit<Module<'ctx>> {
        let layout = self.target.get_target_data().get_data_layout();
        let text = format!("target datalayout = \"{}\"\n{text}", layout.as_str().to_string_lossy());
        let module = context
            .create_module_from_ir(MemoryBuffer::create_from_memory_range_copy(text.as_bytes(), "a68"))?;
        module.set_triple(&self.target.get_triple());
        Ok(module)
    }

    pub fn optimize(&self, module: &Module) -> Emit {
        self.run(module, &format!("default<O{}>", self.level))?;
        // The code generator would pair such words too, as `tune` explains. Vectors that are in the IR stay.
        let barred = module
            .get_context()
            .create_enum_attribute(Attribute::get_named_enum_kind_id("noimplicitfloat"), 0);
        for function in module.get_functions().filter(|function| function.count_basic_blocks() > 0) {
            function.add_attribute(AttributeLoc::Function, barred);
        }
        Ok(())
    }

    pub fn run(&self, module: &Module, passes: &str) -> Emit {
        let options = PassBuilderOptions::create();
        options.set_loop_vectorization(self.level > 1);
        options.set_loop_slp_vectorization(self.level > 1);
        options.set_loop_interleaving(self.level > 1);
        options.set_loop_unrolling(self.level > 1);
        Ok(module.run_passes(passes, &self.target, options)?)
    }

    pub fn write(&self, module: &Module, output: Output) -> Emit<Vec<u8>> {
        let kind = match output {
            Output::Ir => return Ok(module.print_to_string().to_bytes().to_vec()),
            Output::Assembly => FileType::Assembly,
            Output::Object => FileType::Object,
        };
        Ok(self.target.write_to_memory_buffer(module, kind)?.as_slice().to_vec())
    }
}
