#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# The guest's first process: make the host's files the root, with changes kept
# in memory, and hand over to the job that run.sh wrote.
set -e
/bin/busybox --install -s /bin

mount -t devtmpfs devtmpfs /dev

for module in /modules/*.ko; do
	[ ! -e "$module" ] || insmod "$module"
done

# The snapshot is taken here. The third port is silent until a guest resumes from it.
stty -F /dev/ttyS2 raw -echo
echo booted >/dev/ttyS1
dd if=/dev/ttyS2 of=/dev/null bs=1 count=1 2>/dev/null

mkdir /host /changes /new
mount -t 9p -o trans=virtio,version=9p2000.L,msize=512000,cache=loose,ro host /host
mount -t tmpfs tmpfs /changes
mkdir /changes/upper /changes/work
mount -t overlay -o lowerdir=/host,upperdir=/changes/upper,workdir=/changes/work overlay /new
mount -t proc proc /new/proc
mount -t sysfs sysfs /new/sys
mount -t devtmpfs devtmpfs /new/dev
mkdir /new/dev/pts
mount -t devpts devpts /new/dev/pts
mount -t tmpfs tmpfs /new/run
ln -s /proc/self/fd /new/dev/fd
ln -s /proc/self/fd/0 /new/dev/stdin
ln -s /proc/self/fd/1 /new/dev/stdout
ln -s /proc/self/fd/2 /new/dev/stderr
mkdir /new/run/job
mount -t 9p -o trans=virtio,version=9p2000.L job /new/run/job
cp /bin/busybox /new/run/busybox
exec switch_root /new /bin/bash /run/job/job
