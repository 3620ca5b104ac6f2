import json
import subprocess


def heed(*arguments):
    command = ["heed", *arguments, "--json", "--quiet"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


heed("example", "peers", "--out", "my study")
fit = heed("fit", "my study/model.toml", "--out", "results")
for row in fit["parameters"]:
    print(row["name"], row["estimate"], row["std_error"])
