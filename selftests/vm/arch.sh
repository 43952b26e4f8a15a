# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The architectures other than amd64, by Debian's names for them.
# shellcheck disable=SC2034 # for those that source this

declare -A triplet=([arm64]=aarch64-linux-gnu [armhf]=arm-linux-gnueabihf [s390x]=s390x-linux-gnu)
declare -A flavour=([arm64]=arm64 [armhf]=armmp [s390x]=s390x)
declare -A emulator=(
	[arm64]='qemu-system-aarch64 -M virt -cpu cortex-a72'
	[armhf]='qemu-system-arm -M virt,highmem=off -cpu cortex-a15'
)
