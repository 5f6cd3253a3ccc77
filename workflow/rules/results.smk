"""From stored chunks to what people read: collect -> figures -> report."""


rule collect:
    """One study's datasets, table and exports."""
    input:
        needs("collect"),
    output:
        "results/{name}/data.nc",
        "results/{name}/table.csv",
        "results/.store/collect/{name}.done",
    log:
        "results/logs/collect/{name}.log",
    params:
        job=job("collect"),
    threads: 1
    resources:
        mem_mb=memory("collect"),
        runtime=minutes("collect"),
    shell:
        RUN


rule figures:
    """results/<study>/figures/, each as PDF and PNG."""
    input:
        needs("figures"),
    output:
        "results/.store/figures/{name}.done",
    log:
        "results/logs/figures/{name}.log",
    params:
        job=job("figures"),
    threads: 1
    resources:
        mem_mb=memory("figures"),
        runtime=minutes("figures"),
    shell:
        RUN


rule report:
    """The page that shows every study."""
    input:
        needs("report"),
    output:
        "results/index.html",
        "results/.store/report/index.done",
    log:
        "results/logs/report/index.log",
    params:
        job=job("report"),
    threads: 1
    resources:
        mem_mb=memory("report"),
        runtime=minutes("report"),
    shell:
        RUN
