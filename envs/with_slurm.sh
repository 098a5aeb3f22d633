#!/usr/bin/env bash
# Runs a command beside a real single-node SLURM, and then stops that SLURM:
#
#     sudo envs/with_slurm.sh srun hostname
#
# It needs root and Debian's slurm-wlm, munge and iproute2. Everything runs in namespaces of its
# own, in which loopback is the only network and no daemon can outlive the command.
set -euo pipefail
PATH=$PATH:/usr/sbin

if [[ $# -eq 0 || $EUID -ne 0 ]] || ! hash slurmctld slurmd munged ip unshare 2>/dev/null; then
    echo "Usage, as root and with slurm-wlm, munge and iproute2 installed: $0 COMMAND..." >&2
    exit 2
fi

if [[ -z ${LOOPBACK_STATE:-} ]]; then
    LOOPBACK_STATE=$(mktemp -d)
    export LOOPBACK_STATE
    trap 'rm -rf "$LOOPBACK_STATE"' EXIT
    unshare --net --uts --mount --pid --mount-proc --fork --kill-child bash "$0" "$@"
    exit
fi

# This shell is now process 1, which gets only the signals that it traps.
trap 'exit 130' INT TERM
state=$LOOPBACK_STATE
chmod 755 "$state"
ip link set lo up
# With 127.0.0.1 as its only address, the C library takes a host to have no IPv4 at all.
ip address add 127.0.0.2/8 dev lo
hostname localhost

head -c 1024 /dev/urandom >"$state/munge.key"
chmod 400 "$state/munge.key"
munged --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --log-file "$state/munge.log" --seed-file "$state/munge.seed"

# Snakemake hides SLURM_CONF from its jobs. The mount is seen only inside this namespace.
mkdir "$state/etc" "$state/controller" "$state/node"
mount --bind "$state/etc" /etc/slurm
unset SLURM_CONF
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=loopback
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=3600
$(slurmd -C | head -n 1) NodeAddr=127.0.0.1
PartitionName=local Nodes=localhost Default=YES
CONF
slurmctld
slurmd

for _ in $(seq 20); do
    if [[ $(timeout 2 sinfo --noheader --format=%T 2>/dev/null) == idle ]]; then
        "$@"
        exit
    fi
    sleep 0.5
done
echo "SLURM did not start:" >&2
tail "$state"/*.log >&2
exit 1
