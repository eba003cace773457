//! What the machine says of its processor and its memory, on Linux and on macOS.

use std::process::Command;

use crate::process::{fact_in, system_fact, system_text};

/// On arm64, Linux gives only the numbers of a core's maker and of its design.
const ARM_MAKERS: [(&str, &str); 8] = [
    ("0x41", "Arm"),
    ("0x43", "Cavium"),
    ("0x46", "Fujitsu"),
    ("0x48", "HiSilicon"),
    ("0x4e", "NVIDIA"),
    ("0x51", "Qualcomm"),
    ("0x61", "Apple"),
    ("0xc0", "Ampere"),
];
const ARMS_OWN_CORES: [(&str, &str); 7] = [
    ("0xd03", "Cortex-A53"),
    ("0xd08", "Cortex-A72"),
    ("0xd0b", "Cortex-A76"),
    ("0xd0c", "Neoverse N1"),
    ("0xd40", "Neoverse V1"),
    ("0xd49", "Neoverse N2"),
    ("0xd4f", "Neoverse V2"),
];

pub fn processor() -> Option<String> {
    match system_text("/proc/cpuinfo") {
        Some(cpuinfo) => processor_in(&cpuinfo),
        None => sysctl("machdep.cpu.brand_string"),
    }
}

pub fn memory() -> Option<String> {
    system_fact("/proc/meminfo", "MemTotal").or_else(|| {
        let bytes: u64 = sysctl("hw.memsize")?.parse().ok()?;
        Some(format!("{} kB", bytes / 1024))
    })
}

fn processor_in(cpuinfo: &str) -> Option<String> {
    let fact = |key: &str| fact_in(cpuinfo, key);
    let (Some(maker), Some(part)) = (fact("CPU implementer"), fact("CPU part")) else {
        return fact("model name");
    };
    let name_in = |names: &[(&str, &'static str)], number: &str| {
        let (_, name) = names.iter().find(|(known, _)| *known == number)?;
        Some(*name)
    };
    Some(
        match (
            name_in(&ARM_MAKERS, &maker),
            name_in(&ARMS_OWN_CORES, &part),
        ) {
            (Some("Arm"), Some(core)) => format!("Arm {core}"),
            (Some(maker), _) => format!("{maker} part {part}"),
            (None, _) => format!("implementer {maker} part {part}"),
        },
    )
}

fn sysctl(name: &str) -> Option<String> {
    let output = Command::new("/usr/sbin/sysctl").args(["-n", name]).output();
    let text = String::from_utf8(output.ok()?.stdout).ok()?;
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::processor_in;

    #[test]
    fn a_processor_is_named_on_x86_and_on_arm64() {
        let arm = |maker: &str, part: &str| {
            format!(
                "processor\t: 0\nBogoMIPS\t: 50.00\nCPU implementer\t: {maker}\nCPU part\t: {part}\n"
            )
        };
        for (cpuinfo, name) in [
            (
                "model\t\t: 1\nmodel name\t: AMD EPYC 7763\n".into(),
                "AMD EPYC 7763",
            ),
            (arm("0x41", "0xd40"), "Arm Neoverse V1"),
            (arm("0x61", "0x000"), "Apple part 0x000"),
            (arm("0x99", "0xd40"), "implementer 0x99 part 0xd40"),
        ] {
            assert_eq!(processor_in(&cpuinfo).as_deref(), Some(name));
        }
    }
}
