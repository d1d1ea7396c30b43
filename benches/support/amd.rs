//! What AMD's compiler makes of a shader. Mesa's RADV will compile for a GPU that is not there, but wgpu cannot open one.
#![expect(unsafe_code, reason = "it calls Vulkan")]

use std::collections::HashMap;
use std::ffi::CString;

use ash::khr::pipeline_executable_properties as executables;
use ash::vk;
use naga::back::spv;

const RADEON_RX_6800: &str = "navi21";

pub struct Compiler {
    pub name: String,
    device: ash::Device,
    executables: executables::Device,
    _library: ash::Entry,
}

pub struct Kernel {
    pub entry: String,
    pub registers: u64,
    /// On one SIMD at once.
    pub waves: u64,
    /// Registers, and bytes of scratch memory.
    pub spilled: u64,
    pub instructions: u64,
    pub loops: Vec<usize>,
}

impl Compiler {
    pub fn new() -> Self {
        // SAFETY: no other thread is at work, and each call gets live handles and whole descriptions.
        unsafe {
            std::env::set_var("RADV_FORCE_FAMILY", RADEON_RX_6800);
            let library = ash::Entry::load().expect("Vulkan");
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
            let instance =
                library.create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None);
            let instance = instance.expect("an instance");
            let described = |gpu| {
                let mut driver = vk::PhysicalDeviceDriverProperties::default();
                instance.get_physical_device_properties2(
                    gpu,
                    &mut vk::PhysicalDeviceProperties2::default().push_next(&mut driver),
                );
                let version = driver.driver_info_as_c_str().expect("text").to_string_lossy();
                (driver.driver_id == vk::DriverId::MESA_RADV)
                    .then(|| (gpu, format!("RADV, {version}, {RADEON_RX_6800}")))
            };
            let gpus = instance.enumerate_physical_devices().expect("devices");
            let (gpu, name) = gpus.into_iter().find_map(described).expect("RADV, which is in mesa-vulkan-drivers");

            let mut reports =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let extensions = [executables::NAME.as_ptr()];
            let features = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
            let description = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .enabled_features(&features)
                .push_next(&mut reports);
            let device = instance.create_device(gpu, &description, None).expect("a device");
            Self { name, executables: executables::Device::new(&instance, &device), device, _library: library }
        }
    }

    pub fn compile(&self, wgsl: &str) -> Vec<Kernel> {
        let module = naga::front::wgsl::parse_str(wgsl).expect("WGSL");
        let binding = |(_, variable): (_, &naga::GlobalVariable)| {
            let is_uniform = variable.space == naga::AddressSpace::Uniform;
            let binding = vk::DescriptorSetLayoutBinding::default()
                .binding(variable.binding.as_ref()?.binding)
                .descriptor_count(1);
            let kind = if is_uniform { vk::DescriptorType::UNIFORM_BUFFER } else { vk::DescriptorType::STORAGE_BUFFER };
            Some(binding.descriptor_type(kind).stage_flags(vk::ShaderStageFlags::COMPUTE))
        };
        let bindings = Vec::from_iter(module.global_variables.iter().filter_map(binding));
        let words = spirv(&module);
        // SAFETY: as in `new`. What is made here lasts until the process ends.
        unsafe {
            let set = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let sets = [self.device.create_descriptor_set_layout(&set, None).expect("a layout")];
            let layout =
                self.device.create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().set_layouts(&sets), None);
            let shader = self.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None);
            let kernel = |entry: &naga::EntryPoint| {
                let name = CString::new(entry.name.as_str()).expect("a name");
                let stage =
                    vk::PipelineShaderStageCreateInfo::default().stage(vk::ShaderStageFlags::COMPUTE).name(&name);
                let description = vk::ComputePipelineCreateInfo::default()
                    .flags(
                        vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR
                            | vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR,
                    )
                    .stage(stage.module(shader.expect("a shader")))
                    .layout(layout.expect("a layout"));
                let pipelines = self.device.create_compute_pipelines(vk::PipelineCache::null(), &[description], None);
                self.report(
                    &entry.name,
                    &vk::PipelineExecutableInfoKHR::default().pipeline(pipelines.expect("a pipeline")[0]),
                )
            };
            module.entry_points.iter().map(kernel).collect()
        }
    }

    fn report(&self, entry: &str, executable: &vk::PipelineExecutableInfoKHR<'_>) -> Kernel {
        // SAFETY: the pipeline is alive, RADV's statistics are all u64, and each text has the room that it asked for.
        let (statistics, texts) = unsafe {
            let statistics = self.executables.get_pipeline_executable_statistics(executable).expect("statistics");
            let named = |found: &vk::PipelineExecutableStatisticKHR<'_>| {
                (found.name_as_c_str().expect("text").to_string_lossy().into_owned(), found.value.u64)
            };
            let mut forms =
                self.executables.get_pipeline_executable_internal_representations(executable).expect("sizes");
            let mut texts = Vec::from_iter(forms.iter().map(|form| vec![0u8; form.data_size]));
            forms.iter_mut().zip(&mut texts).for_each(|(form, text)| form.p_data = text.as_mut_ptr().cast());
            let fetch = self.executables.fp().get_pipeline_executable_internal_representations_khr;
            fetch(self.device.handle(), executable, &mut (forms.len() as u32), forms.as_mut_ptr())
                .result()
                .expect("texts");
            (HashMap::<_, _>::from_iter(statistics.iter().map(named)), texts)
        };
        Kernel {
            entry: entry.into(),
            registers: statistics["VGPRs"],
            waves: statistics["Subgroups per SIMD"],
            spilled: statistics["Spilled VGPRs"] + statistics["Spilled SGPRs"] + statistics["Scratch size"],
            instructions: statistics["Instructions"],
            loops: outer_loops(&String::from_utf8_lossy(texts.last().expect("assembly"))),
        }
    }
}

/// With the checks that wgpu adds for terrane on a driver whose buffers are robust.
fn spirv(module: &naga::Module) -> Vec<u32> {
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
    let policies = naga::proc::BoundsCheckPolicies {
        index: naga::proc::BoundsCheckPolicy::Restrict,
        buffer: naga::proc::BoundsCheckPolicy::Unchecked,
        ..Default::default()
    };
    let options = spv::Options {
        lang_version: (1, 3),
        force_loop_bounding: false,
        bounds_check_policies: policies,
        ..Default::default()
    };
    spv::write_vec(module, &validator.validate(module).expect("a valid module"), &options, None).expect("SPIR-V")
}

/// The length of each loop that lies in no other.
fn outer_loops(assembly: &str) -> Vec<usize> {
    let mut labels = HashMap::new();
    let mut loops = Vec::<[usize; 2]>::new();
    let mut count = 0;
    for line in assembly.lines() {
        let mut words = line.split_whitespace();
        let Some(first) = words.next() else { continue };
        if let Some(label) = first.strip_suffix(':') {
            labels.insert(label, count);
            continue;
        }
        count += 1;
        if let Some(&start) = words.next().and_then(|target| labels.get(target)) {
            loops.retain(|inner| inner[0] < start);
            loops.push([start, count]);
        }
    }
    loops.iter().map(|[start, end]| end - start).collect()
}
